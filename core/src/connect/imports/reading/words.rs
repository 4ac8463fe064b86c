//! What other trackers and people call our statuses and priorities.

use muster_model::tasks::{Priority, TaskStatus};

use crate::text::fold::fold;

/// The first line with a phrase that is part of the name decides, so “not done” stands before “done”.
const STATUSES: &[(TaskStatus, &str)] = &[
    (TaskStatus::Review, "to be merged,to be deployed,to be released"),
    (
        TaskStatus::Todo,
        "not started,not done,not completed,not complete,to be done,nicht begonnen,未着手,未完了,未开始",
    ),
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

pub(super) fn status(name: &str) -> Option<TaskStatus> {
    find(STATUSES, name)
}

pub(super) fn priority(name: &str) -> Option<Priority> {
    find(&PRIORITIES, name)
}

pub(super) fn yes_or_no(text: &str) -> Option<bool> {
    let is_among = |list: &str| list.split(',').any(|word| word == plain(text));
    if is_among("true,yes,y,x,1,checked,ja,wahr,oui,vrai,si,sim,да") || text.contains(['✓', '✔', '✅', '☑']) {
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

fn find<T: Copy>(table: &[(T, &str)], name: &str) -> Option<T> {
    let name = format!(" {} ", plain(name));
    let is_part = |phrase: &str| {
        name.match_indices(phrase)
            .any(|(at, _)| name[..at].ends_with(' ') && name[at + phrase.len()..].starts_with(' '))
    };
    table.iter().find(|(_, phrases)| phrases.split(',').any(is_part)).map(|(value, _)| *value)
}
