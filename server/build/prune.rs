//! Takes code that can never run out of the WASM.

use walrus::Module;

/// Each of Leptos' erased views points to a second way of hydrating it, which only `hydrate_lazy` takes. Muster calls
/// `hydrate_body`, but no linker can see that behind the pointers. wasm-bindgen then drops all that these alone called.
pub fn empty_lazy_hydration(module: &mut Module) {
    for function in module.funcs.iter_mut() {
        let name = format!("{:#}", rustc_demangle::demangle(function.name.as_deref().unwrap_or_default()));
        // Only the body of the future. Smaller functions may have been merged with equal ones that do run.
        let is_lazy = name.starts_with('<') && name.ends_with("IntoAny>::into_any::hydrate_async::{{closure}}");
        if is_lazy && let walrus::FunctionKind::Local(function) = &mut function.kind {
            let mut body = function.builder_mut().func_body();
            body.instrs_mut().clear();
            body.unreachable();
        }
    }
}
