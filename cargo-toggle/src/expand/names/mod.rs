//! Finds code that is surely compiled in some mix, and names something that is surely not there.
//!
//! The walk has told which mixes compile each token. Here syn tells what each token is: `collect` puts
//! the definitions into `scopes`, and `lookup` follows each path through those. A name is missed only
//! if a definition of it is off or its module is known, and nothing that cannot be seen could stand in.

mod collect;
mod lookup;
mod macros;
mod scopes;

use std::collections::HashSet;

use cargo_metadata::DependencyKind;
use quote::quote;
use toggle_gate::Remark;
use toggle_model::{FeatureEntry as Entry, Outcome};

use super::trace::Finding;
use super::walk::Walk;
use crate::cargo::name_of;
use crate::mixes::Mixes;
use collect::Collector;
use lookup::{Lookup, Outside};

impl Walk<'_> {
    pub(super) fn check_names(&mut self) {
        // A gate that is wrong may have dropped its code.
        let is_error = |finding: &Finding| matches!(finding, Finding::Remark(remark) | Finding::Unreadable(remark) if remark.is_error() && !matches!(remark, Remark::Absent(..)));
        let with_errors = self.trace.found.iter().filter(|found| is_error(&found.finding));
        let unknown = with_errors
            .map(|found| &found.reach.mixes)
            .chain([&self.sightings.unseen, &self.answers.broken]);
        let known = self.space.allowed().minus(&Mixes::union(unknown));
        let (mut seen, crates) = (HashSet::new(), self.sightings.crates.clone());
        for (member, site) in crates.into_iter().filter(|(_, site)| seen.insert(site.clone())) {
            let outside = self.outside(member);
            let scopes = Collector::read(&site, &self.sightings, &self.trace.files, self.config);
            let lookup = Lookup::new(&scopes, &outside, self.space.allowed());
            self.trace.unread += scopes.unread;
            self.trace.open_modules += lookup.open_modules();
            for used in &scopes.uses {
                let missing = lookup.missing(used).map(|missing| {
                    (
                        missing.name.span,
                        missing.mixes,
                        Finding::Missing(missing.name.text.clone(), missing.definitions),
                    )
                });
                let absent = lookup.toggle_in(used, self.config).map(|(name, id)| {
                    let absent =
                        self.space.those(&[id], |values| *values.outcome(id) == Outcome::Absent);
                    (name.span, used.sure().and(&absent), Finding::Remark(Remark::Absent(id, None)))
                });
                for (span, mixes, finding) in missing.into_iter().chain(absent) {
                    let context = self.root(member).only_for(mixes.and(&known));
                    if !context.reach.mixes.is_empty() && context.reach.doubt.is_none() {
                        self.find(span, finding, &context);
                    }
                }
            }
        }
    }

    /// The crates that a member may name.
    fn outside(&mut self, member: usize) -> Outside {
        let package = &self.workspace.members[member].package;
        let in_rust = |name: &str| name.replace('-', "_");
        let mut outside = Outside::default();
        outside.always.extend(package.targets.iter().map(|target| in_rust(&target.name)));
        outside.members.extend(self.workspace.members.iter().map(|member| in_rust(member.name())));
        for dependency in package
            .dependencies
            .iter()
            .filter(|dependency| dependency.kind != DependencyKind::Build)
        {
            let name = name_of(dependency);
            if !dependency.optional {
                outside.always.push(in_rust(name));
                continue;
            }
            let turns_it_on = |entry: &String| matches!(Entry::parse(entry), Entry::Dependency(own) | Entry::Passed { dependency: own, is_weak: false, .. } if own == name);
            let features =
                package.features.iter().filter(|(_, entries)| entries.iter().any(turns_it_on));
            let features = features.map(|(feature, _)| feature);
            let contexts =
                self.cfg.under([quote!(any(#(feature = #features),*))], &self.root(member));
            outside.optional.insert(
                in_rust(name),
                Mixes::union(contexts.iter().map(|context| &context.reach.mixes)),
            );
        }
        outside
    }
}
