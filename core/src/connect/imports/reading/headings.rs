//! Telling from a table's headings where it comes from and what each column holds.

use muster_model::import_files::{ImportField, ImportField as F, ImportSource};

use self::Meaning::Field;
use super::Choices;
use super::values::{name, quote};
use super::words::plain;
use crate::text::fold::fold;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Field(ImportField),
    /// The assignee's address, beside a column with their name.
    Address,
    /// Jira's number for an issue, by which its sub-tasks name it.
    Alias,
    /// Jira's “To Do”, “In Progress” or “Done”, to one of which each of its statuses belongs.
    Category,
    /// Jira's reason for closing an issue.
    Resolution,
    /// Whether it is done, beside a column that says when.
    Tick,
}

/// Headings as [`squeezed`] leaves them. Where a field takes one column, the heading that stands earlier here wins.
const HEADINGS: &[(Meaning, &str)] = &[
    (
        Field(F::Title),
        "title tasktitle issuetitle taskname cardname summary subject titel titre titulo titolo zusammenfassung resume \
         resumen resumo betreff название заголовок тема タイトル 件名 要約 标题 제목 task aufgabe tache tarea tarefa \
         задача タスク 任务 name issue item story ticket todo card",
    ),
    (
        Field(F::Description),
        "description taskdescription carddescription body details notes desc beschreibung descripcion descricao \
         descrizione beschrijving omschrijving notizen описание 説明 描述 설명 content note text",
    ),
    (
        Field(F::Key),
        "issuekey key identifier taskkey vorgangsschlussel taskid ticketid cardid id issuenumber number no nr ключ",
    ),
    (
        Field(F::Status),
        "status state taskstatus statut etat estado stato zustand статус ステータス 状態 状态 상태 listname list \
         sectioncolumn section stage column progress",
    ),
    (
        Field(F::Priority),
        "priority prio prioritat priorite prioridad prioridade priorita prioriteit приоритет 優先度 优先级 우선순위",
    ),
    (Field(F::Labels), "labels label tags tag stichworter etiquettes etiquetas etichette метки теги ラベル 标签"),
    (
        Field(F::Estimate),
        "estimate storypoints storypointestimate points estimation effort schatzung estimacion оценка 見積もり",
    ),
    (
        Field(F::Assignee),
        "assignee assignedto assignees assigned owner responsible members bearbeiter zustandig \
         zugewiesenan responsable responsavel исполнитель 担当者 负责人",
    ),
    (Field(F::Creator), "reporter creator createdby author creatoremail autor ersteller auteur автор"),
    (
        Field(F::Created),
        "created createdat createdon createddate datecreated creationdate createdtime erstellt erstelltam creation \
         creado создано 作成日",
    ),
    (
        Field(F::Completed),
        "completed completedat completedon completeddate datecompleted completiondate resolved resolvedat closed \
         closedat closeddate dateclosed finished finishedat erledigt erledigtam 完了日",
    ),
    (Field(F::Cancelled), "canceled cancelled canceledat cancelledat"),
    (Field(F::Archived), "archived archivedat"),
    (
        Field(F::Due),
        "duedate due dueon dueat dueby deadline targetdate fallig falligam falligkeit falligkeitsdatum echeance \
         datedecheance fechalimite vencimiento prazo scadenza срок 期限 期日 截止日期",
    ),
    (Field(F::Parent), "parentkey parentissue parentid parent parenttask epiclink"),
    (Field(F::Comment), "comment comments kommentar kommentare commentaire comentario комментарий コメント"),
    (Meaning::Address, "assigneeemail assigneeemailaddress owneremail"),
    (Meaning::Alias, "issueid vorgangsid"),
    (Meaning::Category, "statuscategory statuskategorie"),
    (Meaning::Resolution, "resolution losung statereason"),
    (Meaning::Tick, "done complete duecomplete isdone iscompleted"),
];
/// How the headings of a list of people start. Such a list has a “Name” or a “Title” too.
const PEOPLE: [&str; 7] = ["email", "mail", "phone", "firstname", "lastname", "userprincipalname", "jobtitle"];

pub(super) struct Column {
    pub heading: String,
    pub meaning: Meaning,
}

impl Meaning {
    pub fn field(self) -> ImportField {
        match self {
            Field(field) => field,
            Self::Address => F::Assignee,
            Self::Alias => F::Key,
            Self::Category | Self::Resolution => F::Status,
            Self::Tick => F::Completed,
        }
    }

    /// Of the last two, a row's first value counts.
    fn takes_several(self) -> bool {
        matches!(self, Field(F::Ignore | F::Labels | F::Comment | F::Estimate | F::Parent))
    }
}

/// Only its letters and digits, without Jira's “Custom field”.
pub(super) fn squeezed(heading: &str) -> String {
    let letters = if heading.len() < 200 { plain(heading).replace(' ', "") } else { String::new() };
    letters.trim_start_matches("customfield").to_owned()
}

/// The meaning, and the heading's place among those that have it.
fn look_up(heading: &str) -> Option<(Meaning, usize)> {
    let find = |word: String| {
        HEADINGS.iter().find_map(|(meaning, words)| Some((*meaning, words.split(' ').position(|known| known == word)?)))
    };
    // People add a unit or a hint, as in “Due (dd/mm/yyyy)”.
    find(squeezed(heading)).or_else(|| find(squeezed(heading.split_once('(')?.0)))
}

fn chosen(heading: &str, choices: &Choices) -> Option<ImportField> {
    let heading = fold(heading.trim());
    choices.columns.iter().find(|(named, _)| fold(named.trim()) == heading).map(|(_, field)| *field)
}

pub(super) fn is_known(heading: &str, choices: &Choices) -> bool {
    look_up(heading).is_some() || chosen(heading, choices).is_some()
}

/// Whatever was chosen, so that a choice cannot turn the heading into a row.
pub(super) fn could_head_titles(heading: &str, choices: &Choices) -> bool {
    matches!(look_up(heading), Some((Field(F::Title), _))) || chosen(heading, choices) == Some(F::Title)
}

pub(super) fn columns(headings: &[String], choices: &Choices) -> Vec<Column> {
    let mut ranked: Vec<_> = (headings.iter().enumerate())
        .map(|(at, heading)| {
            let heading = name(heading).unwrap_or_else(|| format!("Column {}", at + 1));
            let (guess, rank) = look_up(&heading).unwrap_or((Field(F::Ignore), 0));
            let (meaning, rank) = match chosen(&heading, choices) {
                Some(field) if field == guess.field() => (guess, (1, rank, at)),
                Some(field) => (Field(field), (0, 0, at)),
                None => (guess, (2, rank, at)),
            };
            (Column { heading, meaning }, rank)
        })
        .collect();
    ranked.sort_by_key(|(_, rank)| *rank);
    let mut taken = Vec::new();
    for (column, _) in &mut ranked {
        if !column.meaning.takes_several() {
            if taken.contains(&column.meaning) {
                column.meaning = Field(F::Ignore);
            } else {
                taken.push(column.meaning);
            }
        }
    }
    ranked.sort_by_key(|(_, (_, _, at))| *at);
    ranked.into_iter().map(|(column, _)| column).collect()
}

pub(super) fn source(columns: &[Column]) -> Option<ImportSource> {
    let headings: Vec<_> = columns.iter().map(|column| squeezed(&column.heading)).collect();
    let has = |all: &str| all.split(' ').all(|wanted| headings.iter().any(|heading| heading == wanted));
    let signs = [
        (ImportSource::Muster, "musterid"),
        (ImportSource::Jira, "issuekey"),
        (ImportSource::Jira, "summary issuetype"),
        (ImportSource::Jira, "vorgangsschlussel"),
        (ImportSource::Linear, "id team title"),
        (ImportSource::Linear, "cyclenumber"),
        (ImportSource::Trello, "cardname listname"),
    ];
    signs.into_iter().find(|(_, all)| has(all)).map(|(source, _)| source)
}

/// What must be settled before any row can be read.
pub(super) fn question(columns: &[Column], line: u64, choices: &Choices) -> Option<String> {
    let shown = || columns.iter().take(12).map(|column| quote(&column.heading)).collect::<Vec<_>>().join(", ");
    let is_there = |named: &str| columns.iter().any(|column| fold(&column.heading) == fold(named.trim()));
    if let Some(missing) = choices.columns.keys().find(|named| !is_there(named)) {
        return Some(format!("The file has no column “{}”. Line {line} has: {}.", quote(missing), shown()));
    }
    let has = |fields: &[ImportField]| columns.iter().any(|column| fields.contains(&column.meaning.field()));
    let is_of_people = columns.iter().any(|column| {
        column.meaning == Field(F::Ignore) && PEOPLE.iter().any(|word| squeezed(&column.heading).starts_with(word))
    });
    let is_chosen = choices.columns.values().any(|field| *field == F::Title);
    if is_of_people && !is_chosen && !has(&[F::Description, F::Priority, F::Due, F::Estimate, F::Assignee]) {
        return Some(format!(
            "This looks like a list of people, and not of tasks: line {line} has {}. Invite them on the members' page, or \
             say which column holds the titles.",
            shown()
        ));
    }
    (!has(&[F::Title])).then(|| {
        format!(
            "No column is headed Title. Line {line} has: {}. Say which holds the titles, or head it Title.",
            shown()
        )
    })
}
