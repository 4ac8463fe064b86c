//! A board as Trello exports it. What the cards refer to is gathered first, and then the cards are read one by one.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use muster_model::import_files::{DayOrder, ImportSource};
use muster_model::tasks::TaskStatus;
use muster_model::{ErrorCode, Result, Timestamp};
use serde_json::Value;

use super::dates::day_in;
use super::draft::{Draft, Ending};
use super::json::{Document, field, is_true, items, text};
use super::{Choices, Person, Reading, Record, Take, unknown_json, values, words};

/// Trello exports only so many of a board's latest actions, and a comment is one.
const MOST_ACTIONS: usize = 1000;
/// Bounds the memory for checklists, comments, lists, labels and members.
const MOST_KEPT_BYTES: usize = 32 * 1024 * 1024;

#[derive(Default)]
struct Board {
    lists: BTreeMap<String, BoardList>,
    /// Those of labels and of members, by id.
    names: BTreeMap<String, String>,
    /// These three are by the card's id.
    checklists: BTreeMap<String, Vec<(f64, String)>>,
    comments: BTreeMap<String, Vec<CardComment>>,
    creators: BTreeMap<String, String>,
    actions: usize,
    bytes: usize,
}

struct BoardList {
    name: String,
    guess: Option<TaskStatus>,
    is_archived: bool,
}

struct CardComment {
    author: String,
    date: String,
    body: String,
}

pub(super) fn read<R: Read + Seek>(mut document: Document<R>, choices: &Choices, take: Take<'_>) -> Result<Reading> {
    let mut board = Board::default();
    document
        .each_item(&["lists", "labels", "members", "checklists", "actions"], |kind, item| board.gather(kind, &item))?;
    let (zone, mut count, mut attachments, mut has_custom_fields) = (choices.zone_or_utc(), 0, 0, false);
    document.each_item(&["cards"], |_, card| {
        count += 1;
        attachments += items(&card["attachments"]).len();
        has_custom_fields |= !items(&card["customFieldItems"]).is_empty();
        take(board.record(Draft::new(count, &zone, DayOrder::DayFirst), &card))
    })?;
    if count == 0 {
        return Err(if board.lists.is_empty() { unknown_json() } else { super::no_tasks() });
    }
    let mut notes = vec!["Trello exports no addresses, so its members are known only by their names.".to_owned()];
    if board.actions >= MOST_ACTIONS {
        notes.push("Trello exports only a board's latest 1,000 actions, so older comments are missing.".to_owned());
    }
    if attachments > 0 {
        notes.push(format!("Attachments were left out ({attachments}), since the file holds only links to them."));
    }
    if has_custom_fields {
        notes.push("Custom fields were left out.".to_owned());
    }
    Ok(Reading { source: ImportSource::Trello, columns: Vec::new(), notes, question: None })
}

impl Board {
    fn gather(&mut self, kind: &str, item: &Value) -> Result<()> {
        let (id, name) = (text(&item["id"]), field(item, &["name", "fullName", "username", "color"]));
        self.bytes += id.len() + name.len() + 100;
        match kind {
            "lists" => {
                let guess = words::status(values::cut(&name, 100));
                self.lists.insert(id, BoardList { name, guess, is_archived: is_true(&item["closed"]) });
            }
            "checklists" => {
                let (card, checklist) = (text(&item["idCard"]), checklist(item));
                self.bytes += card.len() + checklist.len();
                self.checklists.entry(card).or_default().push((position(item), checklist));
            }
            "actions" => {
                let (card, author) =
                    (text(&item["data"]["card"]["id"]), field(&item["memberCreator"], &["fullName", "username"]));
                let (date, body) = (text(&item["date"]), text(&item["data"]["text"]));
                self.actions += 1;
                self.bytes += card.len() + author.len() + date.len() + body.len();
                match words::plain(values::cut(&text(&item["type"]), 50)).as_str() {
                    "commentcard" => self.comments.entry(card).or_default().push(CardComment { author, date, body }),
                    "createcard" => self.creators.extend([(card, author)]),
                    _ => {}
                }
            }
            _ => self.names.extend([(id, name)]),
        }
        if self.bytes > MOST_KEPT_BYTES {
            let mebibytes = MOST_KEPT_BYTES >> 20;
            let message =
                format!("The board's checklists and comments are larger than {mebibytes} MiB. Split the board.");
            return Err(ErrorCode::TooLarge.saying(message));
        }
        Ok(())
    }

    fn record(&mut self, mut draft: Draft<'_>, card: &Value) -> Record {
        let id = text(&card["id"]);
        draft.record.key = values::name(&field(card, &["shortLink", "id"]));
        if is_true(&card["isTemplate"]) {
            draft.record.problem = Some("It is a template, and no task.".to_owned());
        }
        let list = self.lists.get(&text(&card["idList"]));
        let is_archived = is_true(&card["closed"]) || list.is_some_and(|list| list.is_archived);
        let ending = Ending { is_completed: is_true(&card["dueComplete"]), is_cancelled: false, is_archived };
        draft.settle_status(list.map_or("", |list| list.name.as_str()), list.and_then(|list| list.guess), &ending);
        draft.record.created_at = made_at(&id);
        if draft.record.status.is_finished() {
            let ended = field(card, &["dateCompleted", "dateClosed", "dateLastActivity"]);
            draft.record.completed_at = draft.instant("date of completion", &ended);
        }
        // Trello's due date is an instant, whose day depends on where the team is.
        draft.record.due_date = draft.instant("due date", &text(&card["due"])).and_then(|due| day_in(draft.zone, due));
        let named = |ids: &Value| -> Vec<String> {
            items(ids)
                .iter()
                .filter_map(|id| self.names.get(&text(id)))
                .take(200)
                .map(|name| values::cut(name, 200).to_owned())
                .collect()
        };
        draft.record.labels = named(&card["idLabels"]);
        draft.record.labels.extend(items(&card["labels"]).iter().map(|label| field(label, &["name", "color"])));
        draft.assign_first(named(&card["idMembers"]).iter().filter_map(|name| member(name)).collect());
        draft.record.creator = self.creators.get(&id).and_then(|name| member(name));
        let comments = self.comments.remove(&id).unwrap_or_default();
        let counted = text(&card["badges"]["comments"]).parse::<usize>().unwrap_or(0);
        if counted > comments.len() {
            draft.remark(format!("The file has only {} of its {counted} comments.", comments.len()));
        }
        for CardComment { author, date, body } in comments {
            let written_at = draft.instant("date of a comment", &date);
            draft.add_comment(member(&author), written_at, &body);
        }
        let mut checklists = self.checklists.remove(&id).unwrap_or_default();
        checklists.sort_by(|one, other| one.0.total_cmp(&other.0));
        let description = checklists.iter().fold(text(&card["desc"]), |text, (_, checklist)| text + "\n\n" + checklist);
        draft.into_record(&text(&card["name"]), description.trim())
    }
}

fn member(name: &str) -> Option<Person> {
    Some(Person { name: values::name(name)?, address: None })
}

fn position(item: &Value) -> f64 {
    text(&item["pos"]).parse().unwrap_or(0.0)
}

fn checklist(checklist: &Value) -> String {
    let mut steps: Vec<_> = items(&checklist["checkItems"]).iter().collect();
    steps.sort_by(|one, other| position(one).total_cmp(&position(other)));
    steps.into_iter().fold(format!("### {}\n", values::one_line(&text(&checklist["name"]))), |list, step| {
        let tick = if text(&step["state"]).eq_ignore_ascii_case("complete") { 'x' } else { ' ' };
        list + &format!("\n- [{tick}] {}", values::one_line(&text(&step["name"])))
    })
}

/// An id starts with the second in which it was made.
fn made_at(id: &str) -> Option<Timestamp> {
    let seconds = u32::from_str_radix(id.get(..8).filter(|_| id.len() == 24)?, 16).ok()?;
    Some(Timestamp::from_micros(i64::from(seconds) * 1_000_000))
}
