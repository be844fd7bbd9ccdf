//! Reads a crate's syntax into its scopes.

use std::collections::HashMap;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Item, UseTree};
use toggle_model::Config;

use super::scopes::{Definition, Kind, Meaning, Name, Path, ROOT, Role, ScopeId, Scopes, Use};
use crate::expand::files::{Files, Spot};
use crate::expand::sightings::{Part, Sightings, Site};
use crate::mixes::Mixes;

pub(super) struct Collector<'a> {
    pub(super) sightings: &'a Sightings,
    pub(super) files: &'a Files,
    pub(super) config: &'a Config,
    pub(super) scopes: Scopes,
    pub(super) scope: ScopeId,
    pub(super) route: u64,
    /// Whether a macro may drop or change the code here, so that its uses do not count.
    pub(super) is_unsure: bool,
    /// In a macro's expansion, how often each token stands.
    copies: HashMap<Spot, usize>,
}

impl<'a> Collector<'a> {
    pub(super) fn read(
        site: &Site,
        sightings: &'a Sightings,
        files: &'a Files,
        config: &'a Config,
    ) -> Scopes {
        let (mut scopes, copies) = (Scopes::default(), HashMap::new());
        let scope = scopes.add(Kind::Module, None);
        let mut collector =
            Self { sightings, files, config, scopes, scope, route: 0, is_unsure: false, copies };
        sightings.parts(site).iter().for_each(|part| collector.part(part, false));
        collector.scopes
    }

    pub(super) fn name(&self, text: String, span: Span) -> Name {
        let spot = self.files.spot(span);
        let copies = spot.as_ref().and_then(|spot| self.copies.get(spot)).copied().unwrap_or(1);
        let reaches =
            spot.map(|spot| self.sightings.of(self.route, spot).to_vec()).unwrap_or_default();
        Name { text, span, reaches, copies }
    }

    pub(super) fn ident(&self, ident: &Ident) -> Name {
        self.name(ident.to_string().trim_start_matches("r#").to_owned(), ident.span())
    }

    /// Whether a gate puts another word in its place.
    fn is_symbol(&self, name: &Name) -> bool {
        self.config
            .symbol_or_list(&name.text)
            .is_some_and(|id| self.config.toggles[id].decl.has_words())
    }

    pub(super) fn open(&mut self, mixes: &Mixes) {
        let open = &mut self.scopes.all[self.scope].open;
        *open = open.or(mixes);
    }

    fn define(&mut self, ident: &Ident, meaning: Meaning) {
        self.define_as(self.ident(ident), meaning);
    }

    fn define_as(&mut self, name: Name, meaning: Meaning) {
        let mixes = name.possible();
        if self.is_symbol(&name) {
            return self.open(&mixes);
        }
        let definition = Definition { spot: self.files.spot(name.span), mixes, meaning };
        self.scopes.defined.insert(name.text.clone());
        self.scopes.all[self.scope].definitions.entry(name.text).or_default().push(definition);
    }

    pub(super) fn path(
        &self,
        is_global: bool,
        idents: impl IntoIterator<Item = impl std::borrow::Borrow<Ident>>,
    ) -> Path {
        let names = idents.into_iter().map(|ident| self.ident(ident.borrow())).collect();
        Path { is_global, names, scope: self.scope }
    }

    pub(super) fn note_use(&mut self, mut path: Path, mut role: Role) {
        if let Some(symbol) = path.names.iter().position(|name| self.is_symbol(name)) {
            path.names.truncate(symbol);
            role = Role::Owner;
        }
        if !self.is_unsure && !path.names.is_empty() {
            self.scopes.uses.push(Use { path, role });
        }
    }

    /// Reads within a new scope, and gives that.
    pub(super) fn within(&mut self, kind: Kind, read: impl FnOnce(&mut Self)) -> ScopeId {
        let inner = self.scopes.add(kind, Some(self.scope));
        let outer = std::mem::replace(&mut self.scope, inner);
        read(self);
        self.scope = outer;
        inner
    }

    /// Reads a file or an expansion into the scope.
    pub(super) fn part(&mut self, part: &Part, is_expansion: bool) {
        let Some(code) = &part.code else { return };
        let mut copies = HashMap::new();
        if is_expansion {
            each_ident(code.clone(), &mut |ident| {
                self.files
                    .spot(ident.span())
                    .into_iter()
                    .for_each(|spot| *copies.entry(spot).or_default() += 1);
            });
        }
        let outer = (
            std::mem::replace(&mut self.route, part.route),
            std::mem::replace(&mut self.copies, copies),
        );
        if !self.statements(code.clone()) {
            self.scopes.unread += usize::from(!is_expansion);
            self.open(&part.mixes);
        }
        (self.route, self.copies) = outer;
    }

    /// `false` if the code is no items or statements.
    pub(super) fn statements(&mut self, code: TokenStream) -> bool {
        let parser = |input: ParseStream<'_>| {
            Ok((Attribute::parse_inner(input)?, Block::parse_within(input)?))
        };
        let Ok((attributes, statements)) = parser.parse2(code) else { return false };
        if self.scope == ROOT {
            attributes.iter().for_each(|attribute| self.crate_attribute(attribute));
        }
        statements.iter().for_each(|statement| self.visit_stmt(statement));
        true
    }

    /// `is_open` says that an attribute macro may add to it.
    fn module(&mut self, module: &syn::ItemMod, is_open: bool) {
        let name = self.ident(&module.ident);
        let parts = self.sightings.parts(&Site::new(self.route, self.files.spot(name.span)));
        let was_unsure = self.is_unsure;
        self.is_unsure |= name.copies > 1;
        for part in parts {
            let inner = self.within(Kind::Module, |this| {
                let outer = std::mem::replace(&mut this.route, part.route);
                match module.content.as_ref().filter(|_| part.code.is_none()) {
                    Some((_, items)) => items.iter().for_each(|item| this.visit_item(item)),
                    None => this.part(part, false),
                }
                this.open(&if is_open { part.mixes.clone() } else { Mixes::default() });
                this.route = outer;
            });
            self.define_as(name.clone(), Meaning::Scope(inner));
            let definitions = self.scopes.all[self.scope].definitions.get_mut(&name.text);
            definitions
                .and_then(|all| all.last_mut())
                .into_iter()
                .for_each(|last| last.mixes = part.mixes.clone());
        }
        self.is_unsure = was_unsure;
        let unread = name.possible().minus(&Mixes::union(parts.iter().map(|part| &part.mixes)));
        self.scopes.unread += usize::from(!unread.is_empty());
        if parts.is_empty() || !unread.is_empty() {
            self.define_as(name, Meaning::Other);
        }
    }

    fn import(&mut self, tree: &UseTree, mut path: Path) {
        let (last, known_as) = match tree {
            UseTree::Path(step) => {
                path.names.push(self.ident(&step.ident));
                return self.import(&step.tree, path);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(tree, path.clone()));
            }
            UseTree::Glob(_) => {
                let mixes = path.names.last().map(Name::possible).unwrap_or_default();
                let globs = &mut self.scopes.all[self.scope].globs;
                globs.push((path.clone(), mixes));
                let role = Role::Glob(globs.len() - 1);
                return self.note_use(path, role);
            }
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        let mut known_as = self.ident(known_as);
        match path.names.last() {
            Some(owner) if last == "self" && known_as.text == "self" => {
                known_as.text.clone_from(&owner.text)
            }
            Some(_) if last == "self" => {}
            _ => path.names.push(self.ident(last)),
        }
        self.note_use(path.clone(), Role::Import);
        self.define_as(known_as, Meaning::Import(path));
    }
}

/// Calls `visit` for each identifier, at any depth.
pub(super) fn each_ident(code: TokenStream, visit: &mut dyn FnMut(&Ident)) {
    for tree in code {
        match &tree {
            TokenTree::Ident(ident) => visit(ident),
            TokenTree::Group(group) => each_ident(group.stream(), visit),
            _ => {}
        }
    }
}

/// An item's attributes, and the name that it defines.
fn outline(item: &Item) -> (&[Attribute], Option<(&Ident, Meaning)>) {
    match item {
        Item::Const(item) => (&item.attrs, Some((&item.ident, Meaning::Value))),
        Item::Fn(item) => (&item.attrs, Some((&item.sig.ident, Meaning::Value))),
        Item::Static(item) => (&item.attrs, Some((&item.ident, Meaning::Value))),
        Item::Enum(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::Mod(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::Struct(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::Trait(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::TraitAlias(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::Type(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::Union(item) => (&item.attrs, Some((&item.ident, Meaning::Other))),
        Item::ExternCrate(item) => (
            &item.attrs,
            Some((item.rename.as_ref().map_or(&item.ident, |(_, name)| name), Meaning::Crate)),
        ),
        Item::ForeignMod(item) => (&item.attrs, None),
        Item::Impl(item) => (&item.attrs, None),
        Item::Macro(item) => (&item.attrs, None),
        Item::Use(item) => (&item.attrs, None),
        _ => (&[], None),
    }
}

impl Visit<'_> for Collector<'_> {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, defined) = outline(item);
        let was_unsure = self.is_unsure;
        let is_rewritten = self.attributes(attributes, defined.as_ref().map(|(ident, _)| *ident));
        match item {
            Item::Mod(module) => self.module(module, is_rewritten),
            Item::Use(import) => self
                .import(&import.tree, self.path(import.leading_colon.is_some(), [] as [Ident; 0])),
            Item::Macro(call) => match &call.ident {
                Some(name) => self.scopes.macro_names.extend([name.to_string()]),
                None => self.macro_call(&call.mac, true),
            },
            Item::Enum(choices) => {
                self.within(Kind::Inner, |this| visit::visit_item(this, item));
                let variants = self.within(Kind::Enum, |this| {
                    choices
                        .variants
                        .iter()
                        .for_each(|variant| this.define(&variant.ident, Meaning::Other));
                });
                self.define(
                    &choices.ident,
                    if is_rewritten { Meaning::Other } else { Meaning::Scope(variants) },
                );
            }
            Item::ForeignMod(block) => {
                block.items.iter().for_each(|item| self.visit_foreign_item(item))
            }
            Item::Verbatim(code) => self.unparsed(code),
            _ => {
                defined.into_iter().for_each(|(ident, meaning)| self.define(ident, meaning));
                self.within(Kind::Inner, |this| visit::visit_item(this, item));
            }
        }
        self.is_unsure = was_unsure;
    }

    fn visit_item_extern_crate(&mut self, item: &syn::ItemExternCrate) {
        self.scopes.has_foreign_macros |=
            !item.attrs.is_empty() && quote::quote!(#item).to_string().contains("macro_use");
        self.note_use(self.path(true, [&item.ident]), Role::Crate);
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        let meaning = match &*item.self_ty {
            syn::Type::Path(own) if own.qself.is_none() => {
                let idents = own.path.segments.iter().map(|segment| &segment.ident);
                Meaning::Import(self.path(own.path.leading_colon.is_some(), idents))
            }
            _ => Meaning::Other,
        };
        self.define(&Ident::new("Self", item.impl_token.span), meaning);
        visit::visit_item_impl(self, item);
    }

    fn visit_item_trait(&mut self, item: &syn::ItemTrait) {
        self.define(&Ident::new("Self", item.ident.span()), Meaning::Other);
        visit::visit_item_trait(self, item);
    }

    fn visit_foreign_item(&mut self, item: &syn::ForeignItem) {
        match item {
            syn::ForeignItem::Fn(item) => self.define(&item.sig.ident, Meaning::Value),
            syn::ForeignItem::Static(item) => self.define(&item.ident, Meaning::Value),
            syn::ForeignItem::Type(item) => self.define(&item.ident, Meaning::Other),
            syn::ForeignItem::Macro(item) => return self.macro_call(&item.mac, true),
            other => return self.unparsed(&quote::quote!(#other)),
        }
        self.within(Kind::Inner, |this| visit::visit_foreign_item(this, item));
    }

    fn visit_impl_item(&mut self, item: &syn::ImplItem) {
        let (attributes, name) = match item {
            syn::ImplItem::Const(item) => (&item.attrs[..], Some(&item.ident)),
            syn::ImplItem::Fn(item) => (&item.attrs[..], Some(&item.sig.ident)),
            syn::ImplItem::Type(item) => (&item.attrs[..], Some(&item.ident)),
            _ => (&[][..], None),
        };
        self.associated(attributes, name, item, |this| visit::visit_impl_item(this, item));
    }

    fn visit_trait_item(&mut self, item: &syn::TraitItem) {
        let (attributes, name) = match item {
            syn::TraitItem::Const(item) => (&item.attrs[..], Some(&item.ident)),
            syn::TraitItem::Fn(item) => (&item.attrs[..], Some(&item.sig.ident)),
            syn::TraitItem::Type(item) => (&item.attrs[..], Some(&item.ident)),
            _ => (&[][..], None),
        };
        self.associated(attributes, name, item, |this| visit::visit_trait_item(this, item));
    }

    fn visit_block(&mut self, block: &Block) {
        self.within(Kind::Inner, |this| visit::visit_block(this, block));
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.define(&pattern.ident, Meaning::Value);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_type_param(&mut self, parameter: &syn::TypeParam) {
        self.define(&parameter.ident, Meaning::Other);
        visit::visit_type_param(self, parameter);
    }

    fn visit_const_param(&mut self, parameter: &syn::ConstParam) {
        self.define(&parameter.ident, Meaning::Value);
        visit::visit_const_param(self, parameter);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let idents = path.segments.iter().map(|segment| &segment.ident);
        self.note_use(self.path(path.leading_colon.is_some(), idents), Role::Code);
        visit::visit_path(self, path);
    }

    // After `<T>::`, a path names nothing of the scope.
    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        match path.qself.as_ref().filter(|owner| owner.position == 0) {
            Some(owner) => self.visit_qself(owner),
            None => visit::visit_expr_path(self, path),
        }
    }

    fn visit_type_path(&mut self, path: &syn::TypePath) {
        match path.qself.as_ref().filter(|owner| owner.position == 0) {
            Some(owner) => self.visit_qself(owner),
            None => visit::visit_type_path(self, path),
        }
    }

    fn visit_stmt_macro(&mut self, statement: &syn::StmtMacro) {
        self.macro_call(&statement.mac, true);
    }

    fn visit_stmt(&mut self, statement: &syn::Stmt) {
        match statement {
            // The last call of an expansion may be an item.
            syn::Stmt::Expr(syn::Expr::Macro(call), _) => self.macro_call(&call.mac, true),
            _ => visit::visit_stmt(self, statement),
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.within(Kind::Inner, |this| this.macro_call(call, false));
    }

    fn visit_attribute(&mut self, _: &Attribute) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}
