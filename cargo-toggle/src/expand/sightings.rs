//! Where a check has met each name, and which code each module and macro call has led to.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::{Group, TokenStream};

use super::context::{Reach, hash};
use super::files::Spot;
use crate::mixes::Mixes;

/// What leads to further code: a crate, a `mod` or a macro call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Site(u64);

impl Site {
    pub(super) fn of_crate(member: usize, file: usize) -> Self {
        Self(hash((member, file)))
    }

    /// `name` is where a module's name stands.
    pub(super) fn new(route: u64, name: Option<Spot>) -> Self {
        Self(hash((route, name)))
    }

    /// A macro may write one call several times, each with another input.
    pub(super) fn of_call(route: u64, name: Option<Spot>, input: &Group) -> Self {
        Self::of_input(route, name, &input.stream())
    }

    pub(super) fn of_input(route: u64, name: Option<Spot>, input: &TokenStream) -> Self {
        Self(hash((route, name, input.to_string())))
    }
}

/// The code that a site has led to in some mixes.
pub(super) struct Part {
    pub(super) route: u64,
    pub(super) mixes: Mixes,
    /// `None` for a module that has its items in braces.
    pub(super) code: Option<TokenStream>,
}

#[derive(Default)]
pub(super) struct Sightings {
    /// Each with its member.
    pub(super) crates: Vec<(usize, Site)>,
    parts: HashMap<Site, Vec<Part>>,
    /// By route and place.
    names: HashMap<(u64, Spot), Vec<Rc<Reach>>>,
    /// The mixes in which some code was not walked.
    pub(super) unseen: Mixes,
}

impl Sightings {
    pub(super) fn note(&mut self, spot: Option<Spot>, reach: &Rc<Reach>) {
        if let Some(spot) = spot {
            self.names.entry((reach.route, spot)).or_default().push(reach.clone());
        }
    }

    pub(super) fn enter(&mut self, site: Site, code: Option<TokenStream>, reach: &Reach) {
        let parts = self.parts.entry(site).or_default();
        match parts.iter_mut().find(|part| part.route == reach.route) {
            Some(part) => part.mixes = part.mixes.or(&reach.mixes),
            None => parts.push(Part { route: reach.route, mixes: reach.mixes.clone(), code }),
        }
    }

    pub(super) fn parts(&self, site: &Site) -> &[Part] {
        self.parts.get(site).map_or(&[], Vec::as_slice)
    }

    /// One for each time that the token was met.
    pub(super) fn of(&self, route: u64, spot: Spot) -> &[Rc<Reach>] {
        self.names.get(&(route, spot)).map_or(&[], Vec::as_slice)
    }
}
