// Adds the isolation headers on a host that cannot send them. It stores nothing.
import { ISOLATION_HEADERS } from "../host/platform/isolation.ts";

// TypeScript cannot have the types of a page and of a service worker in one program.
declare const self: {
  skipWaiting(): void;
  oninstall: () => void;
  onfetch: (event: { request: Request; respondWith(response: Promise<Response>): void }) => void;
};

async function fetchIsolated(request: Request): Promise<Response> {
  const response = await fetch(request);
  // A redirect is opaque, and cannot be copied.
  if (response.status === 0) return response;
  const copy = new Response(response.body, response);
  for (const [name, value] of Object.entries(ISOLATION_HEADERS)) copy.headers.set(name, value);
  return copy;
}

/** The host may keep other pages below this folder, which the headers could break. */
const OWN_FILES: string[] = ["./", "index.html", "trial-worker.js"].map(
  (name) => new URL(name, location.href).href,
);

self.oninstall = () => self.skipWaiting();
self.onfetch = (event) => {
  if (OWN_FILES.includes(event.request.url.replace(/[?#].*/, ""))) {
    event.respondWith(fetchIsolated(event.request));
  }
};
