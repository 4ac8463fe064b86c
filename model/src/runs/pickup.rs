//! Which tasks an agent takes from the queue.

keyed! {
    /// An agent always takes what is assigned to it.
    pub enum Takes {
        Any = ("any", "Any task that is assigned to it or to nobody"),
        Assigned = ("assigned", "Only tasks that are assigned to it"),
        Labelled = ("labelled", "Tasks that are assigned to it, or have a label"),
    }
}
