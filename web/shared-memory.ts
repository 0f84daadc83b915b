// Gets the page the right to share memory, or finds out why it cannot have it.
import { ISOLATION_HEADERS } from "../host/platform/isolation.ts";

const RELOADED = "nbr-wasm reloaded for isolation";
const ACTIVATION_MILLISECONDS = 10_000;

const HEADERS: string = Object.entries(ISOLATION_HEADERS)
  .map(([name, value]) => `“${name}: ${value}”`)
  .join(" and ");

/** Reloads the page under the service worker, once. Returns only if that cannot help. */
async function reloadIsolated(): Promise<void> {
  if (sessionStorage.getItem(RELOADED)) return sessionStorage.removeItem(RELOADED);
  await navigator.serviceWorker.register("service-worker.js");
  const tooLate = new Promise((resolve) => setTimeout(resolve, ACTIVATION_MILLISECONDS));
  if (!(await Promise.race([navigator.serviceWorker.ready, tooLate]))) return;
  sessionStorage.setItem(RELOADED, "yes");
  location.reload();
  await new Promise(() => {});
}

/** An isolated page may still lack the feature, as in WebKitGTK. */
function canPostMemory(): boolean {
  try {
    new MessageChannel().port1.postMessage(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }));
    return true;
  } catch {
    return false;
  }
}

/** What the user must do before anything can run, or undefined if all is well. */
export async function obtainSharedMemory(): Promise<string | undefined> {
  if (location.protocol === "file:" || !isSecureContext) {
    return "Browsers share memory only on a page from HTTPS or localhost. Run “nbr serve”, or put this folder on an HTTPS host.";
  }
  // Storage and service workers throw where they are blocked, and the advice below covers that.
  try {
    if (crossOriginIsolated) sessionStorage.removeItem(RELOADED);
    else await reloadIsolated();
  } catch {}
  if (!crossOriginIsolated) {
    return (
      `Shared memory needs the headers ${HEADERS}. This host does not send them, and a service worker could ` +
      "not add them. Open the page in a tab of its own, outside private browsing, or run “nbr serve”."
    );
  }
  if (canPostMemory()) return undefined;
  return (
    "This browser cannot share a WebAssembly memory with workers. Use a current Chrome, Firefox or Safari. " +
    "For WebKitGTK, set JSC_useSharedArrayBuffer=1 in its environment."
  );
}
