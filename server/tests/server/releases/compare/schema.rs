//! Compares two JSON Schemas by the values that they accept.

use serde_json::{Value, json};

use super::branches::{Branch, KINDS, RESOLVED, branches, range_of, referred_to};
use super::{Breaks, broken, gone, inside, newly_required};

/// Keywords that say nothing about which values are accepted.
const NOTES: [&str; 8] = ["description", "title", "example", "examples", "deprecated", "$comment", "$schema", "$defs"];
const COMPARED: [&str; 7] = ["default", "properties", "required", "additionalProperties", "items", "format", "pattern"];
/// The keywords for a floor and a ceiling, with the kinds of value that they limit.
const BOUNDS: [(&str, &str, &[&str]); 4] = [
    ("minimum", "maximum", &["integer", "a fraction"]),
    ("minLength", "maxLength", &["string"]),
    ("minItems", "maxItems", &["array"]),
    ("minProperties", "maxProperties", &["object"]),
];

/// Which way the values travel, as a client sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// Whatever was accepted must still be.
    Sent,
    /// Fields, types and values must stay, and nothing may become null or optional. New fields and values may come.
    Received,
}

pub struct Schemas<'a> {
    /// The documents in which references are looked up.
    old: &'a Value,
    new: &'a Value,
    flow: Flow,
    /// The pairs that are being compared, by address. Meeting one again means that a schema contains itself.
    under_way: Vec<[Vec<*const Value>; 2]>,
}

impl<'a> Schemas<'a> {
    pub fn within(old: &'a Value, new: &'a Value, flow: Flow) -> Self {
        Self { old, new, flow, under_way: Vec::new() }
    }

    /// On each side, a value must satisfy all the schemas that are listed.
    pub fn compare(&mut self, old: &[&'a Value], new: &[&'a Value], at: &str) -> Breaks {
        let pair = [old, new].map(|schemas| schemas.iter().map(|schema| std::ptr::from_ref(*schema)).collect());
        if (old.is_empty() && new.is_empty()) || self.under_way.contains(&pair) {
            return Breaks::new();
        }
        self.under_way.push(pair);
        let breaks = match (branches(self.old, old), branches(self.new, new)) {
            (Ok(old), Ok(new)) => self.alternatives(&old, &new, at),
            (Err(problem), _) | (_, Err(problem)) => broken(at, &problem),
        };
        self.under_way.pop();
        breaks
    }

    fn alternatives(&mut self, old: &[Branch<'a>], new: &[Branch<'a>], at: &str) -> Breaks {
        let (mut breaks, mut is_matched) = (Breaks::new(), vec![false; new.len()]);
        let is_received = self.flow == Flow::Received;
        let was_anything = KINDS.iter().all(|kind| old.iter().any(|branch| branch.kind == *kind));
        for was in old {
            let succeeds = |now: &Branch| {
                now.kind == was.kind
                    && (now.value == was.value || now.value.is_none() || (is_received && was.value.is_none()))
            };
            let successors = new.iter().enumerate().filter(|(_, now)| succeeds(now));
            let outcomes = successors.map(|(index, now)| (index, self.alternative(was, now, at)));
            match outcomes.min_by_key(|(_, breaks)| breaks.len()) {
                Some((index, fewest)) => {
                    is_matched[index] = true;
                    breaks.extend(fewest);
                }
                // No reader depends on meeting one of these.
                None if is_received && (was_anything || matches!(was.kind, "null" | "a fraction")) => {}
                None => breaks.extend(broken(at, &format!("can no longer be {}", was.name()))),
            }
        }
        for (now, _) in new.iter().zip(is_matched).filter(|(_, is_matched)| is_received && !is_matched) {
            breaks.extend(self.newly_received(old, now, at));
        }
        breaks
    }

    /// A client can meet a new value or a new tagged variant, but not a type or a shape that it has never seen.
    fn newly_received(&mut self, old: &[Branch<'a>], now: &Branch<'a>, at: &str) -> Breaks {
        let alike: Vec<_> = old.iter().filter(|was| was.kind == now.kind).collect();
        let is_a_new_tag = |field: &&str| {
            let Some(tag) = now.tag(self.new, field) else { return false };
            alike.iter().all(|was| was.tag(self.old, field).is_some_and(|known| known != tag))
        };
        if !alike.is_empty() && (now.value.is_some() || now.required().iter().any(is_a_new_tag)) {
            return Breaks::new();
        }
        let fewest = alike.iter().map(|was| self.alternative(was, now, at)).min_by_key(Breaks::len);
        fewest.unwrap_or_else(|| broken(at, &format!("may now be {}", now.kind)))
    }

    fn alternative(&mut self, was: &Branch<'a>, now: &Branch<'a>, at: &str) -> Breaks {
        let mut breaks = self.limits(was, now, at);
        breaks.extend(self.unknown_keywords(was, now, at));
        let defaults = [was, now].map(|branch| json!(branch.all("default").first()));
        if self.flow == Flow::Sent && !defaults[0].is_null() && defaults[0] != defaults[1] {
            breaks.extend(broken(at, &format!("its default changed from {} to {}", defaults[0], defaults[1])));
        }
        match was.kind {
            "array" => breaks.extend(self.compare(&was.all("items"), &now.all("items"), &format!("{at}[]"))),
            "object" => breaks.extend(self.fields(was, now, at)),
            _ => {}
        }
        breaks
    }

    fn fields(&mut self, was: &Branch<'a>, now: &Branch<'a>, at: &str) -> Breaks {
        let (mut breaks, fields) = (Breaks::new(), now.fields());
        for (name, old) in was.fields() {
            let at = inside(at, name);
            breaks.extend(fields.get(name).map_or_else(|| gone(&at), |new| self.compare(&old, new, &at)));
        }
        match self.flow {
            Flow::Sent => {
                for name in now.required().difference(&was.required()) {
                    breaks.extend(newly_required(&inside(at, name)));
                }
            }
            Flow::Received => {
                for name in was.required().difference(&now.required()).filter(|name| fields.contains_key(*name)) {
                    breaks.extend(broken(&inside(at, name), "may now be missing"));
                }
            }
        }
        let [old, new] = [was, now].map(|branch| branch.all("additionalProperties"));
        if self.flow == Flow::Sent || old.iter().any(|schema| schema.is_object()) {
            breaks.extend(self.compare(&old, &new, &inside(at, "any other field")));
        }
        breaks
    }

    fn limits(&self, was: &Branch<'a>, now: &Branch<'a>, at: &str) -> Breaks {
        let (narrow, wide, change) = match self.flow {
            Flow::Sent => (was, now, "tighter"),
            Flow::Received => (now, was, "looser"),
        };
        let mut changed = Vec::new();
        for (floor, ceiling, _) in BOUNDS.into_iter().filter(|(.., kinds)| kinds.contains(&was.kind)) {
            changed.extend((wide.floor(floor) > narrow.floor(floor)).then_some(floor));
            changed.extend((wide.ceiling(ceiling) < narrow.ceiling(ceiling)).then_some(ceiling));
        }
        for keyword in ["format", "pattern"].into_iter().filter(|_| was.kind == "string" || was.is_a_number()) {
            let is_met = |rule: &&Value| range_of(rule).is_some() || narrow.all(keyword).contains(rule);
            changed.extend((!wide.all(keyword).iter().all(is_met)).then_some(keyword));
        }
        changed.into_iter().flat_map(|keyword| broken(at, &format!("its {keyword} is {change}"))).collect()
    }

    /// Nothing here knows whether such a change is an addition, so it is reported.
    fn unknown_keywords(&self, was: &Branch<'a>, now: &Branch<'a>, at: &str) -> Breaks {
        let is_known = |keyword: &&str| {
            NOTES.iter().chain(&COMPARED).chain(&RESOLVED).any(|known| known == keyword)
                || BOUNDS.iter().any(|(floor, ceiling, _)| floor == keyword || ceiling == keyword)
        };
        let has_changed = |keyword: &&str| {
            let (old, new) = (was.all(keyword), now.all(keyword));
            old != new || referred_to(self.old, &old) != referred_to(self.new, &new)
        };
        let unknown = was.keywords().into_iter().chain(now.keywords()).filter(|keyword| !is_known(keyword));
        let complain = |keyword| broken(at, &format!("its {keyword} changed, and no rule says what that means"));
        unknown.filter(has_changed).flat_map(complain).collect()
    }
}
