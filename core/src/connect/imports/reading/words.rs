//! What other trackers and people call our statuses and priorities.

use muster_model::tasks::{Priority, TaskStatus};

use crate::text::fold::fold;

/// The first line with a phrase that is part of the name decides, so “ready to merge” stands before “ready”.
const STATUSES: &[(TaskStatus, &str)] = &[
    (
        TaskStatus::Review,
        "to be merged,to be deployed,to be released,ready to merge,ready to deploy,ready to release,ready to ship,\
         ready for merge,ready for deploy,ready for deployment,ready for release,ready for production,ready for test,\
         pending deployment,pending release",
    ),
    (TaskStatus::Todo, "incomplete,unfinished,nicht begonnen,未着手,未完了,未开始,未完成"),
    (
        TaskStatus::Cancelled,
        "cancelled,canceled,cancel,duplicate,wont,will not,wontfix,not planned,rejected,declined,abandoned,dropped,\
         obsolete,invalid,discarded,withdrawn,removed,deleted,trash,cannot reproduce,not a bug,abgebrochen,abgelehnt,\
         storniert,verworfen,duplikat,annule,annulee,cancelado,cancelada,annullato,geannuleerd,отменено,отменена,中止,已取消",
    ),
    (TaskStatus::Blocked, "blocked,on hold,impeded,stuck,paused,blockiert,bloque,bloqueado,заблокировано,保留"),
    (TaskStatus::Done, "done,completed,closed,resolved,finished,shipped,released,deployed,merged,fixed,delivered"),
    (TaskStatus::Cancelled, "archived,archive,archiviert"),
    (
        TaskStatus::Review,
        "review,reviewing,qa,testing,in test,to test,verify,verification,approval,uat,prufung,revision,revue,revisao,\
         на проверке,レビュー中",
    ),
    (
        TaskStatus::InProgress,
        "progress,inprogress,doing,started,wip,active,ongoing,working,in development,in dev,in arbeit,in bearbeitung,\
         en cours,en curso,en progreso,em andamento,in corso,bezig,в работе,進行中,进行中,진행 중",
    ),
    (
        TaskStatus::Done,
        "complete,erledigt,fertig,geschlossen,abgeschlossen,termine,terminee,fait,ferme,hecho,terminado,completado,\
         finalizada,cerrado,concluido,feito,fatto,completato,klaar,gereed,готово,выполнено,закрыт,完了,已完成,完成,완료",
    ),
    (TaskStatus::Failed, "failed"),
    (TaskStatus::Backlog, "backlog,icebox,triage,idea,ideas,later,someday,inbox,draft"),
    (
        TaskStatus::Todo,
        "to do,todo,open,reopened,new,ready,next,planned,selected,unstarted,pending,offen,neu,zu erledigen,a faire,\
         ouvert,por hacer,pendiente,a fazer,da fare,te doen,к выполнению,待办,할 일",
    ),
];
const PRIORITIES: [(Priority, &str); 4] = [
    (Priority::Low, "low,lowest,minor,trivial,not urgent,p3,p4,niedrig,basse,faible,baja,baixa,bassa,laag,низкий,低"),
    (
        Priority::Critical,
        "critical,urgent,highest,very high,blocker,p0,kritisch,dringend,critique,urgente,critica,緊急,紧急",
    ),
    (Priority::High, "high,major,important,p1,hoch,haute,elevee,alta,hoog,высокий,高"),
    (Priority::Medium, "medium,med,normal,moderate,p2,mittel,moyenne,normale,media,gemiddeld,средний,中"),
];
/// Right before a phrase, these turn it round, as in “not yet fixed”.
const DENIALS: &str = "not,not yet,not in,not fully,no,to be,nicht,non,pas,pas encore,nao,niet,не";
const HEDGES: &str = "almost,nearly,partially,partly,half,teilweise,presque,casi,почти";
const TICKS: [char; 4] = ['✓', '✔', '✅', '☑'];

pub(super) fn status(name: &str) -> Option<TaskStatus> {
    let Some((status, before)) = find(STATUSES, name) else {
        return (name.contains(TICKS) && plain(name).is_empty()).then_some(TaskStatus::Done);
    };
    match (status, ends_in(&before, DENIALS)) {
        (TaskStatus::Done | TaskStatus::InProgress, true) => Some(TaskStatus::Todo),
        (_, true) => None,
        (TaskStatus::Done, false) if ends_in(&before, HEDGES) => Some(TaskStatus::InProgress),
        (_, false) => Some(status),
    }
}

pub(super) fn priority(name: &str) -> Option<Priority> {
    let (priority, before) = find(&PRIORITIES, name)?;
    if ends_in(&before, DENIALS) { (priority != Priority::Low).then_some(Priority::Low) } else { Some(priority) }
}

pub(super) fn yes_or_no(text: &str) -> Option<bool> {
    let is_among = |list: &str| list.split(',').any(|word| word == plain(text));
    if is_among("true,yes,y,x,1,checked,ja,wahr,oui,vrai,si,sim,да") || text.contains(TICKS) {
        Some(true)
    } else {
        is_among("false,no,n,0,unchecked,nein,falsch,non,faux,nao,нет").then_some(false)
    }
}

/// What people type in place of leaving a cell empty.
pub(super) fn means_nothing(text: &str) -> bool {
    const WORDS: [&str; 10] = ["", "-", "–", "—", "n/a", "none", "null", "no priority", "unassigned", "unresolved"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(text.trim()))
}

/// Folded words, with one space between them.
pub(super) fn plain(text: &str) -> String {
    let folded = fold(text).replace('\'', "");
    folded.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The value, and the words before its phrase, each with a space in front.
fn find<T: Copy>(table: &[(T, &str)], name: &str) -> Option<(T, String)> {
    let name = format!(" {} ", plain(name));
    let place = |phrase: &str| {
        let mut places = name.match_indices(phrase).map(|(at, _)| at);
        places.find(|at| name[..*at].ends_with(' ') && name[at + phrase.len()..].starts_with(' '))
    };
    let (value, at) = table.iter().find_map(|(value, phrases)| Some((*value, phrases.split(',').find_map(place)?)))?;
    Some((value, name[..at - 1].to_owned()))
}

fn ends_in(words: &str, phrases: &str) -> bool {
    phrases.split(',').any(|phrase| words.strip_suffix(phrase).is_some_and(|rest| rest.ends_with(' ')))
}
