// For asc's --transform. Binaryen's avoid-reinterprets pass turns `reinterpret<f64>(word)` into
// a second, plain load of that word, even if the first was atomic. Another thread's write can come between the two.
export default class ExactLoads {
  afterCompile(module) {
    this.binaryen.addPassToSkip("avoid-reinterprets");
    // memory/shared.ts says why.
    this.binaryen.setPassArgument("no-inline", "*/waitInOwnFrame");
    module.runPasses(["no-inline"]);
  }
}
