//! The difference between two texts, by lines and within a reworded line by words.

use std::time::{Duration, Instant};

use muster_model::knowledge::{DiffLine, DiffLineKind};
use similar::{Algorithm, DiffOp, DiffTag, DiffableStr, capture_diff_slices_deadline, get_diff_ratio, group_diff_ops};

/// After this, what is left counts as replaced. The difference is then longer than it need be, but still right.
const TIME_LIMIT: Duration = Duration::from_millis(500);
const CONTEXT: usize = 3;
const MOST_LINES: usize = 5000;
/// Two lines that share less than this are different lines, and not one that was reworded.
const LEAST_LIKENESS: f32 = 0.6;

/// The hunks, and whether some lines are left out.
pub(super) fn between(old: &str, new: &str) -> (Vec<Vec<DiffLine>>, bool) {
    within(old, new, Instant::now() + TIME_LIMIT)
}

fn within(old: &str, new: &str, deadline: Instant) -> (Vec<Vec<DiffLine>>, bool) {
    let (old, new): (Vec<&str>, Vec<&str>) = (old.lines().collect(), new.lines().collect());
    let (mut hunks, mut room) = (Vec::new(), MOST_LINES);
    for group in group_diff_ops(compare(&old, &new, deadline), CONTEXT) {
        let mut hunk = Vec::new();
        for step in group {
            let (tag, before, after) = step.as_tag_tuple();
            if tag == DiffTag::Equal {
                hunk.extend(whole(DiffLineKind::Same, &old[before]));
            } else {
                hunk.extend(replaced(&old[before], &new[after], deadline));
            }
        }
        if hunk.len() > room {
            hunk.truncate(room);
            hunks.extend((room > 0).then_some(hunk));
            return (hunks, true);
        }
        room -= hunk.len();
        hunks.push(hunk);
    }
    (hunks, false)
}

fn compare(old: &[&str], new: &[&str], deadline: Instant) -> Vec<DiffOp> {
    capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(deadline))
}

/// It makes one line more than can be shown, by which the caller knows that some are left out.
fn whole(kind: DiffLineKind, lines: &[&str]) -> Vec<DiffLine> {
    lines.iter().take(MOST_LINES + 1).map(|line| DiffLine { kind, pieces: vec![(*line).to_owned()] }).collect()
}

fn replaced(old: &[&str], new: &[&str], deadline: Instant) -> Vec<DiffLine> {
    let (mut removed, mut added) = (whole(DiffLineKind::Removed, old), whole(DiffLineKind::Added, new));
    for (before, after) in removed.iter_mut().zip(&mut added) {
        if let Some(pieces) = reworded(&before.pieces[0], &after.pieces[0], deadline) {
            (before.pieces, after.pieces) = pieces;
        }
    }
    removed.extend(added);
    removed
}

fn reworded(old: &str, new: &str, deadline: Instant) -> Option<(Vec<String>, Vec<String>)> {
    let (old, new) = (old.tokenize_words(), new.tokenize_words());
    let steps = compare(&old, &new, deadline);
    if get_diff_ratio(&steps, old.len(), new.len()) < LEAST_LIKENESS {
        return None;
    }
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for step in steps {
        let differs = step.tag() != DiffTag::Equal;
        add(&mut before, &old[step.old_range()], differs);
        add(&mut after, &new[step.new_range()], differs);
    }
    Some((before, after))
}

/// Keeps the pieces at even places the same, and those at odd places different.
fn add(pieces: &mut Vec<String>, words: &[&str], differs: bool) {
    if words.is_empty() {
        return;
    }
    while pieces.is_empty() || pieces.len().is_multiple_of(2) != differs {
        pieces.push(String::new());
    }
    if let Some(last) = pieces.last_mut() {
        last.push_str(&words.concat());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_that_has_no_time_left_still_leads_from_one_text_to_the_other() {
        let (old, new) = ("a\nb b\nc\nd", "a\nc\nb x\nd");
        let (hunks, is_cut) = within(old, new, Instant::now());
        let without = |kind| {
            let lines = hunks.concat().into_iter().filter(|line| line.kind != kind);
            lines.map(|line| line.pieces.concat()).collect::<Vec<_>>().join("\n")
        };
        assert_eq!([without(DiffLineKind::Added), without(DiffLineKind::Removed)], [old, new]);
        assert!(!is_cut);
    }

    #[test]
    fn a_long_difference_is_cut_and_equal_texts_have_none() {
        let (hunks, is_cut) = between("", &"\n".repeat(200_000));
        assert_eq!((hunks.concat().len(), is_cut), (MOST_LINES, true));
        assert_eq!(between("same\n", "same"), (Vec::new(), false));
    }
}
