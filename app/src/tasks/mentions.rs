//! The list of members that follows an `@` in a text area.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::html;
use leptos::prelude::*;
use web_sys::HtmlTextAreaElement;

use crate::browser::announce_input;
use crate::data::{Call, Found, Outcome, lookup};
use crate::ui::Choice;

const MOST_SUGGESTIONS: usize = 6;
/// More words than this after an `@` are taken for a sentence.
const MOST_WORDS: usize = 4;

/// Each choice's value is what to write after the `@`.
#[server(prefix = "/fn", endpoint = "mentions/find", protocol = Call)]
async fn find_mentionable(project: String, q: String) -> Outcome<Found> {
    use muster_model::projects::{ProjectMember, ProjectMemberFilter};

    let (muster, caller) = crate::data::requester()?;
    let filter = ProjectMemberFilter { q: Some(q), assignable: Some(true), ..Default::default() };
    let page = muster.project_members(&caller, &project, &filter, &Default::default()).await?;
    let choice = |member: &ProjectMember| {
        let (name, id) = (member.display_name.as_str(), member.member_id.to_string());
        let has_a_namesake =
            page.items.iter().filter(|other| other.display_name.to_lowercase() == name.to_lowercase()).count() > 1;
        let is_read_as_markup = name.contains(['*', '`', '[', '<', '\\', '~', '@']) || name.starts_with('_');
        let sponsor = member.sponsor_name.as_ref().map(|sponsor| format!("Acts for {sponsor}"));
        let by_id = || format!("Id ends in {}", &id[id.len().saturating_sub(4)..]);
        let distinction = has_a_namesake.then(|| member.email.clone().unwrap_or_else(by_id));
        let description = sponsor.into_iter().chain(distinction).collect::<Vec<_>>().join(" · ");
        Choice::new(if has_a_namesake || is_read_as_markup { &id } else { name }, name).described(description)
    };
    Ok(Found { choices: page.items.iter().map(choice).collect(), is_cut: page.next_cursor.is_some() })
}

/// What stands between an `@` and the caret.
#[derive(Clone, PartialEq)]
struct Typed {
    /// Where it begins. The browser counts in UTF-16.
    start: u32,
    text: String,
}

#[derive(Clone, Copy)]
pub(super) struct MentionList {
    area: NodeRef<html::Textarea>,
    typed: RwSignal<Option<Typed>>,
    /// This mention was completed, dismissed or matched nobody, so typing on after it opens no list.
    finished: StoredValue<Option<Typed>>,
    offered: Memo<Vec<Choice>>,
    /// The value of the row that the arrow keys chose, which stays highlighted when the rows change.
    moved_to: RwSignal<Option<String>>,
    failure: RwSignal<Option<String>>,
}

impl MentionList {
    pub fn new(project: String, area: NodeRef<html::Textarea>) -> Self {
        let (typed, finished) = (RwSignal::new(None::<Typed>), StoredValue::new(None));
        let words = Memo::new(move |_| Some(typed.read().as_ref()?.text.trim_end().to_owned()));
        let answered = RwSignal::new(None);
        let lookup = lookup(words.into(), move |q: String| {
            let request = find_mentionable(project.clone(), q.clone());
            async move {
                let found = request.await?;
                // The lookup drops an answer to anything else.
                if words.try_get_untracked().flatten().as_ref() == Some(&q) {
                    answered.set(Some(q));
                    if found.choices.is_empty() {
                        finished.set_value(typed.get_untracked());
                    }
                }
                Ok(found)
            }
        });
        let offered = Memo::new(move |_| {
            let Some(Typed { text, .. }) = typed.get() else { return Vec::new() };
            fitting(lookup.found.get().unwrap_or_default().choices, &text, answered.get() == words.get())
        });
        Self { area, typed, finished, offered, moved_to: RwSignal::new(None), failure: lookup.failure }
    }

    pub fn is_open(self) -> bool {
        !self.offered.read().is_empty()
    }

    pub fn follow_the_caret(self) {
        // A draft that is put back raises an input event too.
        let area = self.area.get_untracked().filter(|area| area.matches(":focus") == Ok(true));
        let typed = area.and_then(|area| before_the_caret(&area));
        let goes_on =
            |old: &Typed| typed.as_ref().is_some_and(|now| now.start == old.start && now.text.starts_with(&old.text));
        let finished = self.finished.get_value().filter(goes_on);
        self.moved_to.set(None);
        self.typed.set(typed.filter(|_| finished.is_none()));
        self.finished.set_value(finished);
    }

    pub fn close(self) {
        self.typed.try_set(None);
    }

    fn highlighted(self) -> Option<(usize, Choice)> {
        let (offered, moved_to) = (self.offered.read(), self.moved_to.read());
        let index = offered.iter().position(|choice| Some(&choice.value) == moved_to.as_ref()).unwrap_or(0);
        Some((index, offered.get(index)?.clone()))
    }

    pub fn on_key(self, event: &KeyboardEvent) {
        let key = event.key();
        if ["ArrowLeft", "ArrowRight", "Home", "End"].contains(&key.as_str()) {
            return self.close();
        }
        let Some((index, choice)) = untrack(|| self.highlighted()).filter(|_| !event.is_composing()) else { return };
        let offered = self.offered.get_untracked();
        let move_by = |steps: usize| self.moved_to.set(Some(offered[(index + steps) % offered.len()].value.clone()));
        match key.as_str() {
            "ArrowDown" => move_by(1),
            "ArrowUp" => move_by(offered.len() - 1),
            "Enter" | "Tab" if !event.ctrl_key() && !event.meta_key() => self.choose(&choice),
            "Escape" => {
                self.finished.set_value(self.typed.get_untracked());
                self.close();
            }
            _ => return,
        }
        event.prevent_default();
        event.stop_propagation();
    }

    fn choose(self, choice: &Choice) {
        let (Some(area), Some(typed)) = (self.area.get_untracked(), self.typed.get_untracked()) else { return };
        let (start, text) = (typed.start, format!("{} ", choice.value));
        let end = start + length_of(&text);
        let _ = area.set_range_text_with_start_and_end(&text, start, start + length_of(&typed.text));
        let _ = area.set_selection_range(end, end);
        self.finished.set_value(Some(Typed { start, text }));
        announce_input(&area);
    }

    pub fn view(self) -> AnyView {
        let option = move |choice: Choice| {
            let Choice { value, label, description, .. } = choice.clone();
            let is_highlighted = move || self.highlighted().is_some_and(|(_, choice)| choice.value == value);
            // A suggestion is chosen on press rather than on click, so that the text area keeps the focus.
            let press = move |event: MouseEvent| {
                event.prevent_default();
                self.choose(&choice);
            };
            view! {
                <li role="option" aria-selected=move || is_highlighted().to_string() on:mousedown=press>
                    <bdi>{label}</bdi>
                    " "
                    <span class="muted">{description}</span>
                </li>
            }
        };
        let announcement = move || {
            let (_, Choice { label, description, .. }) = self.highlighted()?;
            Some(format!("{}. Press Enter to mention.", format!("{label} {description}").trim_end()))
        };
        let problem = move || {
            self.failure.get().map(|message| {
                view! {
                    <p class="error" role="alert">
                        {message}
                    </p>
                }
            })
        };
        view! {
            <ul class="suggestions" role="listbox" aria-label="Members to mention" hidden=move || !self.is_open()>
                {move || self.offered.get().into_iter().map(option).collect_view()}
            </ul>
            {problem}
            <span class="visually-hidden" aria-live="polite">
                {announcement}
            </span>
        }
        .into_any()
    }
}

/// Names that begin with what was typed come first. Of an answer to earlier keys, only those stay that plainly fit.
fn fitting(mut choices: Vec<Choice>, typed: &str, is_current: bool) -> Vec<Choice> {
    let typed = typed.to_lowercase();
    let rank = |choice: &Choice| match choice.label.to_lowercase() {
        name if name.starts_with(&typed) => 0,
        name if name.contains(&format!(" {typed}")) => 1,
        _ => 2,
    };
    // After a space, a name that is already whole is not offered again.
    choices.retain(|choice| {
        (is_current || rank(choice) < 2) && choice.label.split(' ').count() >= typed.split(' ').count()
    });
    let ranked = (0..3).flat_map(|wanted| choices.iter().filter(move |choice| rank(choice) == wanted));
    ranked.take(MOST_SUGGESTIONS).cloned().collect()
}

fn before_the_caret(area: &HtmlTextAreaElement) -> Option<Typed> {
    let caret = area.selection_start().ok()??;
    let before = String::from_utf16_lossy(&area.value().encode_utf16().take(caret as usize).collect::<Vec<_>>());
    let (rest, text) = before.rsplit_once(['@', '＠'])?;
    let is_a_name = text.len() <= muster_model::limits::NAME
        && !text.starts_with(' ')
        && !text.contains(char::is_control)
        && text.split(' ').count() <= MOST_WORDS;
    (is_a_name && !rest.ends_with(|last: char| last.is_ascii_alphanumeric() || last == '/'))
        .then(|| Typed { start: caret - length_of(text), text: text.to_owned() })
}

fn length_of(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}
