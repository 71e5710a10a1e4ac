;; Only WebAssembly functions fit in a function table. Importing a JavaScript function and exporting it again makes
;; it one, here with the C signatures lua_CFunction and lua_Hook.
(module
  (func (export "cFunction") (import "host" "callback") (param i32) (result i32))
  (func (export "hook") (import "host" "callback") (param i32 i32)))
