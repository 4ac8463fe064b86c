use std::io::Cursor;

use muster_model::Keyed;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::dates::Moment;
use super::*;
use crate::text::input::Form;
use crate::text::zones::find_zone;

const LINEAR: &str = include_str!("samples/linear.csv");
const JIRA: &str = include_str!("samples/jira.csv");
const TRELLO: &str = include_str!("samples/trello.json");
const GITHUB: &str = include_str!("samples/github.json");
const SHEET: &str = include_str!("samples/sheet.csv");

fn read_with(file: impl AsRef<[u8]>, choices: &Choices) -> Result<(Reading, Vec<Record>)> {
    let mut records = Vec::new();
    let reading = read(Cursor::new(file.as_ref()), choices, |record| {
        records.push(record);
        Ok(())
    })?;
    Ok((reading, records))
}

fn read_all(file: impl AsRef<[u8]>) -> (Reading, Vec<Record>) {
    read_with(file, &Choices::default()).unwrap()
}

/// Key, title, status there and here, priority, labels, estimate, days of creation, completion and due, and parent.
fn outline(records: &[Record]) -> Vec<String> {
    let line = |record: &Record| {
        [
            record.key.clone().unwrap_or_default(),
            record.title.clone(),
            record.source_status.clone(),
            record.status.key().to_owned(),
            record.priority.map_or("", Keyed::key).to_owned(),
            record.labels.join("+"),
            record.estimate.map(|points| points.to_string()).unwrap_or_default(),
            record.created_at.map(|time| time.day()).unwrap_or_default(),
            record.completed_at.map(|time| time.day()).unwrap_or_default(),
            record.due_date.clone().unwrap_or_default(),
            record.parent.clone().unwrap_or_default(),
        ]
        .join("|")
    };
    records.iter().map(line).collect()
}

fn comments(record: &Record) -> Vec<String> {
    let line = |comment: &Comment| {
        format!(
            "{:.16} {}: {}",
            comment.written_at.unwrap().to_string(),
            comment.author.as_ref().unwrap().name,
            comment.body
        )
    };
    record.comments.iter().map(line).collect()
}

fn someone(name: &str, address: Option<&str>) -> Option<Person> {
    Some(Person { name: name.to_owned(), address: address.map(str::to_owned) })
}

#[test]
fn linears_export_is_read_and_nothing_that_has_ended_lands_in_to_do() {
    let (reading, records) = read_all(LINEAR);
    assert_eq!(reading.source, ImportSource::Linear);
    assert_eq!(
        outline(&records),
        [
            "ENG-412|Sign in with a café's Wi-Fi|In Review|review|critical|Bug+Sign-in|3|2026-03-14||2026-04-20|",
            "ENG-413|=SUM breaks the report|Done|done||Bug|0.5|2026-03-02|2026-03-20|2026-04-02|ENG-412",
            "ENG-414|Try another queue|Canceled|cancelled|low||8|2026-03-03|2026-03-21||",
            "ENG-415|Redraw the logo|Todo (archived)|cancelled|medium|Design|2|2026-03-04|2026-03-22||",
            "ENG-416|Write the welcome mail|Todo|todo|high||1|2026-03-05||2026-05-03|",
        ]
    );
    assert_eq!(records.iter().map(|record| record.line).collect::<Vec<_>>(), [2, 4, 5, 6, 7]);
    assert_eq!(records[0].description, "- Open the portal\n- See the loop");
    assert_eq!(records[0].assignee, someone("bo@example.com", Some("bo@example.com")));
    assert_eq!(reading.notes, ["These columns were left out: Team, Project, Updated."]);
}

#[test]
fn jiras_export_is_read_with_its_repeated_columns_and_its_markup() {
    let (reading, records) = read_all(JIRA);
    assert_eq!(reading.source, ImportSource::Jira);
    assert_eq!(
        outline(&records),
        [
            "SHOP-1|Rebuild the checkout|Vendor check|in_progress|critical|payments+web|5|2026-12-24||2027-01-15|",
            "SHOP-2|Round the tax|Done|done|low|payments|1|2026-12-02|2026-12-03||10001",
            "SHOP-3|Accept cheques|Closed (Won't Do)|cancelled|medium|||2026-12-03|2026-12-04||",
            "SHOP-4|Print the labels|Live|done|high|||2026-12-04|||",
            "SHOP-5|Show the stock|To Do|todo|low||2|2026-12-05|||",
        ]
    );
    assert_eq!(read_all(JIRA.replace(",10001,", ",\"10,001\",")).1, records);
    assert_eq!(records[0].alias.as_deref(), Some("10001"));
    assert_eq!(records[0].description, "## Goal\n**Fast** and `safe`, see [the plan](https://example.com/plan).");
    assert_eq!(
        comments(&records[0]),
        ["2026-12-25T12:30 kim: Started _today_", "2026-12-26T09:15 José Núñez: Cards work; wallets do not."]
    );
    assert!(reading.notes[0].contains("Issue Type") && reading.notes[1].starts_with("Attachments"), "{reading:?}");

    for (markup, markdown) in [
        ("# one\n#* two\nthen", "1. one\n   - two\n\nthen"),
        ("Run {code:sh}\nls *a*\n{code} now", "Run\n\n```sh\nls *a*\n```\n\nnow"),
        ("||a||b||\n|1|[x|https://example.com]|", "|a|b|\n|---|---|\n|1|[x](https://example.com)|"),
        ("{quote}-no- {color:red}yes{color}{quote}", "> ~~no~~ yes"),
        (
            "[~kim] !a.png|width=9! a-b-c snake_case_name 2 * 3 [1]",
            "kim (attachment: a.png) a-b-c snake_case_name 2 * 3 [1]",
        ),
    ] {
        assert_eq!(wiki::to_markdown(markup, &BTreeMap::new()), markdown);
    }
}

#[test]
fn a_trello_board_is_read_with_its_checklists_and_says_what_is_missing() {
    let actions = format!("\"actions\": [{}", "{\"type\": \"updateCard\"},".repeat(998));
    let choices = Choices { zone: find_zone("Pacific/Auckland"), ..Choices::default() };
    let (reading, records) = read_with(TRELLO.replace("\"actions\": [", &actions), &choices).unwrap();
    assert_eq!(reading.source, ImportSource::Trello);
    assert_eq!(
        outline(&records),
        [
            "aB3dE5fG|Rent a tent|Doing|in_progress||Café+green||2026-03-14||2026-04-21|",
            "hI7jK9lM|Send the cards|Done 🎉|done||||2026-03-14|2026-03-20||",
            "nO1pQ3rS|Hire a band|To Do (archived)|cancelled||||2026-03-14|||",
            "tU5vW7xY|Buy lanterns|To Do (completed)|done||||2026-03-14|||",
            "zA9bC1dE|Fireworks|Last year (archived)|cancelled||||2026-03-14|||",
        ]
    );
    assert_eq!(records[0].description, "For forty.\n\n### Steps\n\n- [x] Measure\n- [ ] Pay");
    assert_eq!(
        comments(&records[0]),
        ["2026-03-15T09:00 José Núñez: Which tent?", "2026-03-16T09:00 Kim Sato: Booked."]
    );
    assert_eq!(records[0].assignee, someone("Kim Sato", None));
    assert_eq!(records[0].remarks[1], "The file has only 2 of its 3 comments.");
    assert!(reading.notes[1].contains("1,000 actions") && reading.notes[2].starts_with("Attachments"), "{reading:?}");
}

#[test]
fn githubs_issues_are_read_and_the_limits_of_gh_are_named() {
    let (reading, records) = read_all(GITHUB);
    assert_eq!(reading.source, ImportSource::GitHub);
    assert_eq!(
        outline(&records),
        [
            "#12|Crash on the café page|Open|todo||bug+good first issue||2026-03-14|||",
            "#11|Add a dark theme|Closed|done||||2026-03-02|2026-03-20||",
            "#10|Port it to a watch|Closed (not planned)|cancelled||||2026-03-01|2026-03-21||",
        ]
    );
    assert_eq!((records[0].description.as_str(), &records[0].assignee), ("Steps:\n1. Open it", &someone("kim", None)));
    assert_eq!(comments(&records[0]), ["2026-03-15T09:00 jose: Me too."]);
    assert_eq!(reading.notes, ["These fields were left out: milestone."]);
    let (thirty, _) = read_all(r#"[{"number": 1, "title": "A", "state": "OPEN"}]"#.repeat(30));
    assert!(thirty.notes[0].contains("--limit") && thirty.notes[1].contains("--state all"), "{thirty:?}");
}

#[test]
fn a_sheet_gives_the_same_tasks_however_it_was_saved() {
    let expected = [
        "|Order the café chairs|Doing|in_progress|high|office+money|1.5|||2026-04-20|",
        "|Paint the hall|Done|done|low|office|3|||2026-04-02|",
        "|Find a plumber|Not started|todo|critical||1200|||2026-05-03|",
        "|Sell the old desks|Done|done|medium|money|2|||2026-05-04|",
    ];
    let in_utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let (heading, rows) = SHEET.split_once('\n').unwrap();
    let days =
        SHEET.replace("2026-04-20", "20/04/2026").replace("2026-04-02", "2/4/26").replace("2026-05-03", "3.5.2026");
    let wrapped: String = SHEET.lines().map(|line| format!("\"{}\"\n", line.replace('"', "\"\""))).collect();
    let texts = [
        SHEET.to_owned(),
        format!("\u{feff}sep=,\r\n{}", SHEET.replace('\n', "\r\n")),
        format!("Our move\nSaved by,Kim\n\n{}\n,,,\n{rows}Total,,,,,1206.5\n", heading.to_uppercase()),
        format!("```csv\r{}```", SHEET.replace('\n', "\r").replace(',', ", ")),
        SHEET.replace("office; money", "office|money").replace(',', ";").replace("1.5", "1,5").replace("1200", "1 200"),
        days,
        wrapped,
    ];
    let mut files: Vec<_> = texts.into_iter().map(String::into_bytes).collect();
    files.extend([in_utf16(&SHEET.replace(',', "\t")), encoding_rs::WINDOWS_1252.encode(SHEET).0.into_owned()]);
    for file in files {
        let (reading, records) = read_all(&file);
        assert_eq!(outline(&records), expected, "{} {reading:?}", String::from_utf8_lossy(&file));
        assert_eq!(records[0].assignee, someone("Åsa Lindqvist", Some("asa@example.com")));
    }
    // Characters and line ends lie across the pieces in which a long file is read.
    let (_, records) = read_all(format!("Title\r\n{}", "東京, é\r\n".repeat(12_000)));
    assert!(records.iter().zip(2..).all(|(record, line)| record.title == "東京, é" && record.line == line));
    assert_eq!(records.len(), 12_000);
}

#[test]
fn dates_and_numbers_are_read_in_their_usual_spellings() {
    let instant = |text: &str| Some(Moment::parse(text, DayOrder::DayFirst)?.instant(&TimeZone::UTC)?.to_string());
    for text in [
        "2026-03-14T20:35:00+05:30",
        "2026-03-14 10:05 -0500",
        "14/Mar/26 3:05 PM",
        "Sat Mar 14 2026 16:05:00 GMT+0100 (Central European Time)",
        "March 14th, 2026 at 3:05 p.m.",
        "14. März 2026 15:05",
        "2026年3月14日 15:05",
        "46095.6284722",
        "1773500700000",
    ] {
        assert_eq!(instant(text).as_deref(), Some("2026-03-14T15:05:00.000000Z"), "{text}");
    }
    for text in ["Q3 2026", "March 2026", "14/03", "31/02/2026", "12", "soon"] {
        assert_eq!(instant(text), None, "{text}");
    }
    let points = ["３", "0,5", "2 pts", "1.234,5", "1,234.5", "3e0", "1,200", "XL", "-1", "NaN"]
        .map(|text| values::estimate(text).ok());
    assert_eq!(
        points,
        [Some(3.0), Some(0.5), Some(2.0), Some(1234.5), Some(1234.5), Some(3.0), None, None, None, None]
    );
}

#[test]
fn open_work_is_not_taken_for_done_nor_finished_work_for_to_do() {
    for (expected, names) in [
        ("todo", "Not done|Not fixed|Not yet done|Not yet started|To be fixed|Nicht erledigt|Non terminé|Не выполнено"),
        ("in_progress", "Almost done|Partially complete"),
        ("review", "Ready to deploy|Ready for release|To be merged"),
        ("done", "✅|Done (not billed)|Not reproducible, closed|Casino done"),
        ("cancelled", "Not planned|Closed, not a bug|Will not be fixed"),
        ("", "Not ready|Not blocked"),
    ] {
        for name in names.split('|') {
            assert_eq!(words::status(name).map_or("", Keyed::key), expected, "{name}");
        }
    }
    assert_eq!(words::priority("Not important").map(Keyed::key), Some("low"));
}

#[test]
fn files_that_stay_with_the_old_tracker_are_named() {
    let (reading, _) = read_all("Title,Description\nA,![](https://uploads.linear.app/a/b)\nB,Plain");
    assert!(reading.notes[0].starts_with("Pictures and files in texts stay"), "{reading:?}");
}

#[test]
fn what_is_unclear_is_asked_or_refused_and_never_guessed() {
    let unclear = "Title,Due\nA,2026-01-05\nB,01/02/2026\n";
    let (reading, records) = read_all(unclear);
    let question = &reading.question.unwrap().details.fields["day_order"];
    assert!(question.contains("“01/02/2026” on line 3 can be 1 February 2026 or 2 January 2026") && records.is_empty());
    let told = Choices { day_order: Some(DayOrder::MonthFirst), ..Choices::default() };
    assert_eq!(read_with(unclear, &told).unwrap().1[1].due_date.as_deref(), Some("2026-01-02"));
    assert_eq!(read_all(format!("{unclear}C,1/31/2026")).1[1].due_date.as_deref(), Some("2026-01-02"));
    assert!(read_all(format!("{unclear}C,1/31/2026\nD,31/1/2026")).0.question.is_some());

    for file in ["Name,Email,Role\nAda,ada@example.com,admin", "What,How far\nPaint,Done"] {
        let (reading, records) = read_all(file);
        assert!(reading.question.unwrap().details.fields.contains_key("columns") && records.is_empty());
    }
    let columns =
        BTreeMap::from([("what".to_owned(), ImportField::Title), ("How far".to_owned(), ImportField::Status)]);
    let (_, records) = read_with("What,How far\nPaint,Done", &Choices { columns, ..Choices::default() }).unwrap();
    assert_eq!(outline(&records), ["|Paint|Done|done|||||||"]);

    let (reading, records) = read_all("Title,Status,Due\nA, b,Done,2026-01-05\n,Done,\nC,Odd,soon\n");
    assert_eq!(records.iter().map(|record| record.problem.is_some()).collect::<Vec<_>>(), [true, true, false]);
    assert!(records[2].status == TaskStatus::Backlog && records[2].remarks[0].contains("“soon”"));
    assert!(reading.notes.iter().any(|note| note.contains("Backlog") && note.contains("Odd")), "{reading:?}");
    for (file, why) in [
        ("Title,Status\nA,Done\n\"B,Done\nC,Done\n", "line 3 is never closed"),
        ("Title\n", "no tasks"),
        ("%PDF-1.7", "not text"),
        ("{\"issues\": []}", "neither a Trello board"),
        ("[{\"title\": \"A\"},\n]", "line 2"),
    ] {
        let message = read_with(file, &Choices::default()).unwrap_err().message;
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn no_damaged_file_panics_and_a_form_takes_every_record() {
    let pieces: &[&str] = &[
        "\"",
        ",",
        ";",
        "\n",
        "\r",
        "\t",
        "\0",
        "\x1b[",
        "é",
        "\u{202e}",
        "{",
        "}",
        "{code}",
        "[",
        "]",
        "|",
        "*",
        "!",
        "\\",
        ":",
        "-",
        "99999999999",
        "+",
        "<",
        "@",
        "'",
        " ",
    ];
    let damage = prop::collection::vec((any::<Index>(), 0..4_usize, select(pieces.to_vec())), 1..8);
    let config = Config { cases: 100, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&(select(vec![LINEAR, JIRA, TRELLO, GITHUB, SHEET]), damage), |(sample, damage)| {
        let mut file = sample.as_bytes().to_vec();
        for (place, length, piece) in damage {
            let at = place.index(file.len() - length);
            file.splice(at..at + length, piece.bytes());
        }
        wiki::to_markdown(&String::from_utf8_lossy(&file), &BTreeMap::new());
        let records = read_with(&file, &Choices::default()).map(|(_, records)| records).unwrap_or_default();
        for record in records.iter().filter(|record| record.problem.is_none()) {
            let mut form = Form::default();
            prop_assert_eq!(&form.line("title", &record.title, muster_model::limits::TITLE), &record.title);
            prop_assert_eq!(&form.text("description", &record.description), &record.description);
            prop_assert_eq!(&form.names("labels", &record.labels), &record.labels);
            prop_assert_eq!(form.finish(), Ok(()));
        }
        Ok(())
    });
    outcome.unwrap();
}
