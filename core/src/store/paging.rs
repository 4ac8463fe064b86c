//! Paging by key. A cursor is the last item's sort key, opaque to clients.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use muster_model::{Error, Page, Paging, Result, limits};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::{Connection, Query};
use crate::text::input::given;

/// The part of a list that a request asks for. `Key` is what the list is sorted by.
pub(crate) struct Window<Key> {
    pub after: Option<Key>,
    limit: u32,
}

impl<Key: Serialize + DeserializeOwned> Window<Key> {
    pub fn new(paging: &Paging) -> Result<Self> {
        let limit = match paging.limit {
            Some(0) => return Err(Error::invalid("limit", format!("Ask for 1 to {} items.", limits::MAX_PAGE_SIZE))),
            Some(limit) => limit.min(limits::MAX_PAGE_SIZE),
            None => limits::DEFAULT_PAGE_SIZE,
        };
        let decode = |cursor: &str| {
            let key = BASE64_URL_SAFE_NO_PAD.decode(cursor).ok().and_then(|json| serde_json::from_slice(&json).ok());
            key.ok_or_else(|| Error::invalid("cursor", "Pass the next_cursor of this list unchanged, or leave it out."))
        };
        Ok(Self { after: given(&paging.cursor).map(decode).transpose()?, limit })
    }

    /// The `LIMIT` to query with. The one extra row tells whether another page follows.
    pub fn rows(&self) -> i64 {
        i64::from(self.limit) + 1
    }

    pub fn page<T>(&self, items: Vec<T>, key_of: impl Fn(&T) -> Key) -> Page<T> {
        first(self.limit as usize, items, key_of)
    }

    /// For a list that leaves rows out as it reads them. If it gave up at `stopped_at`, the next page begins there.
    pub fn page_or_part<T>(&self, items: Vec<T>, key_of: impl Fn(&T) -> Key, stopped_at: Option<Key>) -> Page<T> {
        let Page { items, next_cursor } = self.page(items, key_of);
        Page { items, next_cursor: next_cursor.or_else(|| cursor_at(&stopped_at?)) }
    }

    /// Ends a page of long texts early. `sizes` selects each item's bytes, in the list's order and from the cursor on.
    pub async fn fit(&mut self, db: &mut Connection, sizes: Query) -> Result<()> {
        let sizes: Vec<i64> = sizes.with("LIMIT ?", i64::from(self.limit)).all(db).await?;
        let (count, fitting) = (sizes.len(), fitting(sizes.into_iter()));
        if fitting < count {
            self.limit = u32::try_from(fitting).unwrap_or(self.limit);
        }
        Ok(())
    }
}

/// One page from those that several lists gave for the same `paging`. Each is sorted by the same key, the highest first.
pub(crate) fn merged_newest_first<T, Key: Ord + Serialize + DeserializeOwned>(
    paging: &Paging,
    pages: impl IntoIterator<Item = Page<T>>,
    key_of: impl Fn(&T) -> Key,
) -> Result<Page<T>> {
    let (mut items, mut shortest) = (Vec::new(), None);
    for Page { items: more, next_cursor } in pages {
        items.extend(more);
        let next = Paging { limit: None, cursor: next_cursor };
        shortest = shortest.max(Window::<Key>::new(&next)?.after.zip(next.cursor));
    }
    // Beyond the point that one list has reached, the others could skip some of its items.
    items.retain(|item| shortest.as_ref().is_none_or(|(reached, _)| key_of(item) >= *reached));
    items.sort_by_key(|item| std::cmp::Reverse(key_of(item)));
    let page = Window::new(paging)?.page(items, key_of);
    Ok(Page { next_cursor: page.next_cursor.or(shortest.map(|(_, cursor)| cursor)), items: page.items })
}

/// How many items stay within [`limits::PAGE_TEXT_BYTES`] together. The first is always among them.
fn fitting(sizes: impl Iterator<Item = i64>) -> usize {
    let totals = sizes.scan(0, |total, bytes| {
        *total += bytes;
        Some(*total)
    });
    totals.take_while(|total| *total <= limits::PAGE_TEXT_BYTES).count().max(1)
}

fn first<T, Key: Serialize>(count: usize, mut items: Vec<T>, key_of: impl Fn(&T) -> Key) -> Page<T> {
    let has_more = items.len() > count;
    items.truncate(count);
    let next_cursor = items.last().filter(|_| has_more).and_then(|last| cursor_at(&key_of(last)));
    Page { items, next_cursor }
}

fn cursor_at(key: &impl Serialize) -> Option<String> {
    serde_json::to_vec(key).ok().map(|json| BASE64_URL_SAFE_NO_PAD.encode(json))
}
