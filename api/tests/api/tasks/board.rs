//! The overviews that pages load, which have no REST route.

use muster_core::{Caller, Credential};
use muster_model::tasks::{Task, TaskFilter, TaskStatus};

use crate::support::{PASSWORD, TestApp};

async fn caller(app: &TestApp, name: &str) -> Caller {
    let answer = app.anonymous().sign_in(name, PASSWORD).send().await;
    Caller::new(Credential::Cookie(answer.cookie().expect("a cookie").into()), None, None)
}

fn numbers(tasks: &[Task]) -> Vec<i64> {
    tasks.iter().map(|task| task.number).collect()
}

#[tokio::test]
async fn a_column_counts_all_its_tasks_but_loads_them_by_pages() {
    let (app, ada) = TestApp::acme_with_site().await;
    for _ in 0..27 {
        ada.add_task("Paint").await;
    }
    let caller = caller(&app, "Ada").await;
    for (more, loaded) in [(TaskStatus::Done, 25), (TaskStatus::Todo, 27)] {
        let board =
            app.muster.board(&caller, "site", &TaskFilter::default(), &[TaskStatus::Todo], &[more]).await.unwrap();
        let todo = board.iter().find(|column| column.status == TaskStatus::Todo).unwrap();
        assert_eq!((todo.count, numbers(&todo.tasks.items)), (27, (1..=loaded).collect()));
    }
}

#[tokio::test]
async fn my_work_holds_ones_unfinished_tasks_and_reviews_in_readable_projects() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    for actions in [&["claim"][..], &["claim", "submit-review"]] {
        bo.drive(&ada.add_task("Paint").await, actions).await;
    }
    ada.drive(&ada.add_task("Sand").await, &["claim", "complete"]).await;
    let work_of = async |name| {
        let work = app.muster.my_work(&caller(&app, name).await, "acme").await.unwrap();
        (numbers(&work.assigned), numbers(&work.to_review))
    };
    assert_eq!(work_of("Ada").await, (vec![], vec![2]));
    assert_eq!(work_of("Bo").await, (vec![1, 2], vec![]));
    ada.dismiss(&bo).expect(204).await;
    assert_eq!(work_of("Bo").await, (vec![], vec![]));
}
