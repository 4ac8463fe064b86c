//! Rendering a project's other texts as its comments are: descriptions, knowledge, and what is still being written.

use muster_model::ids::{Id, TaskId};
use muster_model::prose::{TextPreview, TextToPreview};
use muster_model::tasks::Task;
use muster_model::{Permission, Result};

use super::descriptions;
use super::links::Links;
use super::mentions::{Mentions, SIGNS};
use crate::access::rights::Names;
use crate::access::{Place, Read};
use crate::text::input::Form;
use crate::text::markdown::{self, Context, attachment_references, task_references};
use crate::{Caller, Muster};

impl Muster {
    /// Renders the description of a task that the caller has just read.
    pub async fn render_description(&self, caller: &Caller, task: &Task) -> Result<String> {
        let text = task.description.as_deref().unwrap_or_default();
        if !text.contains(SIGNS) && !names_a_task_or_file(text) {
            return self.render_markdown(caller, text).await;
        }
        let mut read = self.read(caller, Place::Task(task.id.as_str()), Permission::ProjectRead).await?;
        let mentions = descriptions::mentions_of(&mut read.db, &task.id).await?.unwrap_or_default();
        self.render_for(read, Some(&task.id), text, &mentions).await
    }

    /// Renders a text of the project that the caller has just read, with its links to tasks and its files.
    pub async fn render_in_project(&self, caller: &Caller, project: &str, text: &str) -> Result<String> {
        if !names_a_task_or_file(text) {
            return self.render_markdown(caller, text).await;
        }
        let read = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        self.render_for(read, None, text, &Mentions::default()).await
    }

    /// What a text would look like in the project, and whom it would reach. Nobody is notified.
    pub async fn preview_text(&self, caller: &Caller, project: &str, input: TextToPreview) -> Result<TextPreview> {
        let mut read = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut form = Form::default();
        let body = form.text("body", &input.body);
        form.finish()?;
        let mentioning = Some(body.as_str()).filter(|_| input.mentions != Some(false));
        let typed = self.parse_mentions(&read.actor.share(), mentioning).await?;
        let (mentions, unreached) = Mentions::look_up(&mut read.db, &read.actor, &typed).await?;
        let members = mentions.members();
        let names = Names::load(&mut read.db, members.iter().cloned().collect()).await?;
        Ok(TextPreview {
            mentioned: members.iter().map(|member| names.get(member)).collect::<Result<_>>()?,
            unreached,
            too_many_mentions: typed.are_too_many,
            body_html: self.render_for(read, None, &body, &mentions).await?,
        })
    }

    /// `task` is given if the text is its description.
    async fn render_for(
        &self,
        Read { mut db, actor }: Read,
        task: Option<&TaskId>,
        text: &str,
        mentions: &Mentions,
    ) -> Result<String> {
        let names = Names::load(&mut db, mentions.made_by_id().collect()).await?;
        let links = Links::load(&mut db, &actor, task.map(Id::as_str), &[text]).await?;
        let written_in = match task.filter(|_| links.is_of_a_moved_task()) {
            Some(id) => descriptions::description_edited_in(&mut db, id).await?,
            None => i64::MAX,
        };
        let projects = links.for_a_text(|departure| written_in <= departure.version);
        let (context, text) = (
            Context { mentions: mentions.as_shown(&names), projects, attachments: links.attachments },
            text.to_owned(),
        );
        self.in_turn(&actor.share(), text.len(), move || markdown::render_in(&text, &context)).await
    }
}

fn names_a_task_or_file(text: &str) -> bool {
    task_references(text).next().is_some() || attachment_references(text).next().is_some()
}
