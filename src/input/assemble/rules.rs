//! Makes rules of a scenario's quotas.

use icnplan_icn::{Draft, RouterId, SiteRule};

use crate::input::names::{Names, Respellings, tidied};
use crate::input::{Error, Quota, Scenario};
use crate::text::{counted, option};

/// Adds them to the draft's own.
pub(super) fn add(
    draft: &mut Draft,
    scenario: &Scenario,
    given: &mut Vec<String>,
) -> Result<(), Error> {
    let (mut names, mut mistakes) = (Names::default(), Vec::new());
    draft.router_ids().for_each(|router| names.insert(&draft[router].id, router));
    for (key, quotas) in [("at_least", &scenario.at_least), ("at_most", &scenario.at_most)] {
        for Quota { count, routers } in quotas {
            let mut rule = SiteRule::default();
            *(if key == "at_most" { &mut rule.at_most } else { &mut rule.at_least }) = Some(*count);
            match find(&names, routers) {
                Ok(found) => rule.routers = Some(found).filter(|it| !it.is_empty()),
                Err(name) => {
                    mistakes.push(format!("{}: {}", option(key), names.unknown("router", name)));
                }
            }
            draft.rules.push(rule);
        }
    }
    given.extend((!draft.rules.is_empty()).then(|| counted(draft.rules.len(), "rule")));
    Error::in_options(mistakes).into_result()
}

/// The routers that a list names, or a name that is unknown. An id may have commas of its own.
fn find<'a>(names: &Names<RouterId>, mut list: &'a [String]) -> Result<Vec<RouterId>, &'a str> {
    let (mut found, mut respellings) = (Vec::new(), Respellings::default());
    while let Some(first) = list.first() {
        let named = |parts: usize| {
            let name = list[..parts].join(",");
            Some((parts, names.get(&name).or_else(|| respellings.find(names, &tidied(&name)))?))
        };
        let (parts, router) = (1..=list.len().min(4)).rev().find_map(named).ok_or(first.trim())?;
        found.push(router);
        list = &list[parts..];
    }
    Ok(found)
}
