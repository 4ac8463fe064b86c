//! Rows that show nothing but their own value, so that the server need not render the same one twice.
//!
//! What is kept is found by the whole value, which each request makes afresh from what its reader may see. And a row is
//! rendered out of reach of the page's context and signals. So it can be neither stale nor meant for someone else.

use std::hash::Hash;

use leptos::prelude::*;

pub trait PureRow: Clone + PartialEq + Hash + Send + Sync + 'static {
    fn key(&self) -> String;

    /// One element. Only what runs in the browser alone, such as a handler or an opened menu, finds any context.
    fn view(row: Memo<Self>) -> AnyView;
}

/// Like [`super::rows`].
pub fn pure_rows<T: PureRow>(items: impl Fn() -> Vec<T> + Send + Sync + 'static) -> AnyView {
    #[cfg(feature = "ssr")]
    return items()
        .into_iter()
        .map(|row| leptos::tachys::html::InertElement::new(kept::html(row)))
        .collect_view()
        .into_any();
    #[cfg(not(feature = "ssr"))]
    super::rows(items, T::key, T::view)
}

#[cfg(feature = "ssr")]
mod kept {
    use std::any::Any;
    use std::hash::BuildHasher;
    use std::sync::{Arc, LazyLock};

    use leptos::prelude::*;
    use quick_cache::Weighter;
    use quick_cache::sync::Cache;

    use super::PureRow;

    const BYTES: u64 = 4 * 1024 * 1024;

    /// By the hash of the value.
    static KEPT: LazyLock<Cache<u64, Arc<Kept>, BySize>> = LazyLock::new(|| Cache::with_weighter(1024, BYTES, BySize));
    static HASHER: LazyLock<std::hash::RandomState> = LazyLock::new(Default::default);

    struct Kept {
        row: Box<dyn Any + Send + Sync>,
        html: String,
    }

    #[derive(Clone)]
    struct BySize;

    impl Weighter<u64, Arc<Kept>> for BySize {
        /// A value is smaller than its markup.
        fn weight(&self, _: &u64, kept: &Arc<Kept>) -> u64 {
            2 * kept.html.len() as u64
        }
    }

    pub fn html<T: PureRow>(row: T) -> String {
        let hash = HASHER.hash_one(&row);
        if let Some(kept) = KEPT.get(&hash).filter(|kept| kept.row.downcast_ref() == Some(&row)) {
            return kept.html.clone();
        }
        let html = render_alone(row.clone());
        KEPT.insert(hash, Arc::new(Kept { row: Box::new(row), html: html.clone() }));
        html
    }

    fn render_alone<T: PureRow>(row: T) -> String {
        let page = Owner::current();
        let html = untrack(|| Owner::default().with(|| T::view(Memo::new(move |_| row.clone())).to_html()));
        // `with` puts the owner back, but not the arena that holds its signals.
        page.inspect(Owner::set);
        html
    }
}

#[cfg(all(test, feature = "ssr"))]
mod tests {
    use std::hash::Hasher;

    use super::*;

    /// All have the same hash.
    #[derive(Clone, PartialEq)]
    struct Greeting(&'static str);

    impl Hash for Greeting {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    #[derive(Clone)]
    struct Reader(&'static str);

    impl PureRow for Greeting {
        fn key(&self) -> String {
            self.0.to_owned()
        }

        fn view(row: Memo<Self>) -> AnyView {
            let reader = use_context::<Reader>().map_or("nobody", |reader| reader.0);
            view! { <p title=reader>{move || row.read().0}</p> }.into_any()
        }
    }

    #[test]
    fn a_row_knows_nothing_of_the_page_and_is_never_mistaken_for_another() {
        Owner::new().with(|| {
            provide_context(Reader("Ada"));
            let signal = RwSignal::new(7);
            for (text, shown) in [("one", "one"), ("<two>", "&lt;two&gt;"), ("<two>", "&lt;two&gt;"), ("one", "one")] {
                let html = pure_rows(move || vec![Greeting(text)]).to_html().replace("<!>", "");
                assert_eq!(html, format!(r#"<p title="nobody">{shown}</p>"#));
            }
            assert_eq!(signal.try_get_untracked(), Some(7));
        });
    }
}
