//! The characterization that a `toggles!` chose, and its way from there to the gates.

use std::sync::{Arc, Mutex, PoisonError};

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{LitBool, LitStr};
use toggle_model::{Condition, Mistake, Resolved};

use crate::cache::{self, Cache};

static RECEIVED: Cache<Option<Selection>> = Cache::new();

pub(crate) struct Selection {
    pub(crate) resolved: Resolved,
    /// Whether `toggles!` has reported an error, so that expansions need only cause no others.
    pub(crate) is_broken: bool,
    /// The conditions evaluated so far, in order. Many gates share one.
    conditions: Mutex<Vec<(String, Arc<Condition>)>>,
}

impl Selection {
    pub(crate) fn new(resolved: Resolved, is_broken: bool) -> Self {
        Self { resolved, is_broken, conditions: Mutex::default() }
    }

    pub(crate) fn condition(&self, text: &str) -> Result<Arc<Condition>, Box<Mistake>> {
        let mut known = self.conditions.lock().unwrap_or_else(PoisonError::into_inner);
        match known.binary_search_by(|entry| entry.0.as_str().cmp(text)) {
            Ok(index) => Ok(known[index].1.clone()),
            Err(index) => {
                let condition = Arc::new(self.resolved.condition(text)?);
                known.insert(index, (text.to_owned(), condition.clone()));
                Ok(condition)
            }
        }
    }

    /// A key, and two trees that hold the whole selection: the key, and brackets that a gate opens
    /// only if the key is new to its process.
    pub(crate) fn send(&self) -> (u64, TokenStream) {
        let (packed, is_broken) = (self.resolved.pack(), self.is_broken);
        let key = cache::key((&packed, is_broken));
        let literal = Literal::u64_unsuffixed(key);
        (key, quote!(#literal [#is_broken #packed]))
    }

    /// Takes the two trees of [`Self::send`].
    pub(crate) fn receive(key: &TokenTree, contents: &TokenTree) -> Arc<Option<Self>> {
        RECEIVED.get_or(key.to_string().parse().unwrap_or_default(), || {
            let TokenTree::Group(contents) = contents else { return None };
            let parse = |input: ParseStream<'_>| Ok((input.parse()?, input.parse()?));
            let (is_broken, packed): (LitBool, LitStr) = parse.parse2(contents.stream()).ok()?;
            Some(Self::new(Resolved::unpack(&packed.value())?, is_broken.value))
        })
    }
}
