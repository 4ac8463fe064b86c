//! How much room a workspace's files take.

use leptos::prelude::*;
use muster_model::attachments::{FileUsage, size_in_words};

use crate::ui::Section;

/// Nothing, for a reader who is not told.
pub fn usage_section(usage: Memo<Option<FileUsage>>) -> AnyView {
    let section = move || {
        usage.get().map(|FileUsage { used_bytes, most_bytes, most_file_bytes }| {
            let [used, most, most_of_one] = [used_bytes, most_bytes, most_file_bytes].map(size_in_words);
            let advice = format!(
                "One file can have {most_of_one}. The files of a deleted task count for as long as it can be restored. \
                Whoever hosts Muster can raise both limits."
            );
            view! {
                <Section title="Files">
                    <div class="file-room">
                        <p id="file-room">{format!("{used} of {most} used")}</p>
                        <progress
                            max=most_bytes.to_string()
                            value=used_bytes.to_string()
                            aria-labelledby="file-room"
                        ></progress>
                        <p class="muted">{advice}</p>
                    </div>
                </Section>
            }
        })
    };
    section.into_any()
}
