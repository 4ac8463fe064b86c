//! The commands that the palette lists. Each component offers its own, for as long as it is on the page.

use std::sync::Arc;

use leptos::prelude::*;

#[derive(Clone)]
pub struct Command {
    pub label: String,
    /// The keys that do the same outside the palette, with spaces between.
    pub keys: Option<&'static str>,
    pub run: Callback<()>,
}

type Offer = Arc<dyn Fn() -> Vec<Command> + Send + Sync>;

/// Oldest first.
#[derive(Clone, Copy)]
struct Offers(RwSignal<Vec<Offer>>);

pub(super) fn provide() {
    if !cfg!(feature = "ssr") {
        provide_context(Offers(RwSignal::new(Vec::new())));
    }
}

/// `commands` is called while the palette is open, and again when a signal that it read changes. A command runs in the
/// calling component, so it finds that component's context and what it makes outlives the palette.
pub fn offer_commands(commands: impl Fn() -> Vec<Command> + Send + Sync + 'static) {
    offer(Arc::new(commands));
}

fn offer(commands: Offer) {
    let (Some(Offers(offers)), Some(component)) = (use_context(), Owner::current()) else { return };
    // A strong hold would keep the component from being cleaned up.
    let component = component.downgrade();
    let in_component = move |command: Command| {
        let (component, run) = (component.clone(), command.run);
        let run = move |()| {
            component.upgrade().and_then(|component| component.with(|| run.try_run(())));
        };
        Command { run: Callback::new(run), ..command }
    };
    let offer: Offer = Arc::new(move || commands().into_iter().map(&in_component).collect());
    offers.update(|offers| offers.push(offer.clone()));
    on_cleanup(move || {
        offers.try_update(|offers| offers.retain(|other| !Arc::ptr_eq(other, &offer)));
    });
}

/// Those of the latest offer come first.
pub fn offered_commands() -> Vec<Command> {
    let offers = use_context().map(|Offers(offers)| offers.get()).unwrap_or_default();
    offers.iter().rev().flat_map(|offer| offer()).collect()
}
