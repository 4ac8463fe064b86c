//! Judging a resource by a filter.

use std::cmp::Ordering;

use muster_model::Timestamp;
use scim_v2::filter::{AttrExp, AttrPath, CompValue, CompareOp, Filter, ValFilter};
use serde_json::Value;

use super::failure::{Outcome, ScimFailure, field, items};
use super::{GROUP_SCHEMA, USER_SCHEMA};

/// In bytes. It bounds the work for each resource.
pub(super) const LONGEST: usize = 4096;

pub(super) fn parse(text: &str) -> Outcome<Filter> {
    if text.len() > LONGEST {
        return Err(ScimFailure::bad("invalidFilter", format!("Keep a filter within {LONGEST} bytes.")));
    }
    // Entra writes `emails[type eq "work"].value eq "…"`, which the grammar has only for paths.
    let entras = || text.split_once("].").and_then(|(values, test)| format!("{values} and {test}]").parse().ok());
    let filter: Option<Filter> = text.parse().ok().or_else(entras);
    filter.ok_or_else(|| {
        ScimFailure::bad("invalidFilter", "Give a filter such as userName eq \"name@example.com\". This is none.")
    })
}

/// Muster keeps no attribute of any extension.
pub(super) fn is_core(path: &AttrPath) -> bool {
    path.uri
        .as_deref()
        .is_none_or(|uri| uri.eq_ignore_ascii_case(USER_SCHEMA) || uri.eq_ignore_ascii_case(GROUP_SCHEMA))
}

pub(super) fn matches(filter: &Filter, resource: &Value) -> bool {
    match filter {
        Filter::Attr(test) => holds(test, resource),
        Filter::ValuePath(path) => field(resource, &path.attr.name)
            .is_some_and(|values| items(values).iter().any(|value| matches_value(&path.filter, value))),
        Filter::Not(inner) => !matches(inner, resource),
        Filter::And(all) => all.iter().all(|one| matches(one, resource)),
        Filter::Or(any) => any.iter().any(|one| matches(one, resource)),
    }
}

pub(super) fn matches_value(filter: &ValFilter, value: &Value) -> bool {
    match filter {
        ValFilter::Attr(test) => holds(test, value),
        ValFilter::Not(inner) => !matches_value(inner, value),
        ValFilter::And(all) => all.iter().all(|one| matches_value(one, value)),
        ValFilter::Or(any) => any.iter().any(|one| matches_value(one, value)),
    }
}

/// The text that `attribute` must equal for the filter to match. An index can then find the few to judge.
pub(super) fn demanded<'a>(filter: &'a Filter, attribute: &str) -> Option<&'a str> {
    match filter {
        Filter::Attr(test) => equated(test, attribute),
        Filter::And(all) => all.iter().find_map(|one| demanded(one, attribute)),
        _ => None,
    }
}

pub(super) fn equated<'a>(test: &'a AttrExp, attribute: &str) -> Option<&'a str> {
    match test {
        AttrExp::Comparison(path, CompareOp::Eq, CompValue::Str(text)) if path.name.eq_ignore_ascii_case(attribute) => {
            Some(text.as_str())
        }
        _ => None,
    }
}

pub(super) fn mentions(filter: &Filter, attribute: &str) -> bool {
    match filter {
        Filter::Attr(AttrExp::Present(path) | AttrExp::Comparison(path, ..)) => {
            path.name.eq_ignore_ascii_case(attribute)
        }
        Filter::ValuePath(path) => path.attr.name.eq_ignore_ascii_case(attribute),
        Filter::Not(inner) => mentions(inner, attribute),
        Filter::And(some) | Filter::Or(some) => some.iter().any(|one| mentions(one, attribute)),
    }
}

fn holds(test: &AttrExp, object: &Value) -> bool {
    match test {
        AttrExp::Present(path) => !values(object, path).is_empty(),
        AttrExp::Comparison(path, operator, CompValue::Null) => {
            values(object, path).is_empty() == (*operator == CompareOp::Eq)
        }
        AttrExp::Comparison(path, CompareOp::Ne, given) => {
            !values(object, path).into_iter().any(|value| compares(path, value, &CompareOp::Eq, given))
        }
        AttrExp::Comparison(path, operator, given) => {
            values(object, path).into_iter().any(|value| compares(path, value, operator, given))
        }
    }
}

fn values<'a>(object: &'a Value, path: &AttrPath) -> Vec<&'a Value> {
    let Some(found) = field(object, &path.name).filter(|_| is_core(path)) else { return Vec::new() };
    let part = |item: &'a Value| match &path.sub_attr {
        Some(name) => field(item, name),
        None => field(item, "value").or(Some(item)),
    };
    items(found).iter().filter_map(part).collect()
}

fn compares(path: &AttrPath, value: &Value, operator: &CompareOp, given: &CompValue) -> bool {
    let (own, given) = match (value, given) {
        (Value::Bool(own), CompValue::True | CompValue::False) => {
            return *operator == CompareOp::Eq && *own == (*given == CompValue::True);
        }
        (Value::String(own), CompValue::Str(given)) => (own, given),
        _ => return false,
    };
    if path.name.eq_ignore_ascii_case("meta")
        && let Some((own, given)) = Timestamp::parse(own).zip(Timestamp::parse(given))
    {
        return is_ordered(operator, own.cmp(&given));
    }
    let is_exact = ["id", "externalId"].iter().any(|name| path.name.eq_ignore_ascii_case(name));
    let (own, given) = if is_exact { (own.clone(), given.clone()) } else { (own.to_lowercase(), given.to_lowercase()) };
    match operator {
        CompareOp::Co => own.contains(&given),
        CompareOp::Sw => own.starts_with(&given),
        CompareOp::Ew => own.ends_with(&given),
        _ => is_ordered(operator, own.cmp(&given)),
    }
}

fn is_ordered(operator: &CompareOp, order: Ordering) -> bool {
    match operator {
        CompareOp::Eq => order.is_eq(),
        CompareOp::Gt => order.is_gt(),
        CompareOp::Ge => order.is_ge(),
        CompareOp::Lt => order.is_lt(),
        CompareOp::Le => order.is_le(),
        _ => false,
    }
}
