//! Works out from a crate's source which names its documentation shows. Stable rustdoc has no output for programs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::{Attribute, Fields, ImplItem, Item, TraitItem, Type, UseTree, Visibility};

/// The names from the crate's root down to a module or an item.
type ItemPath = Vec<String>;

/// A name that a module defines or imports. The name of a glob import is `*`.
struct Binding {
    name: String,
    is_documented: bool,
    /// For an import, the path as it is written.
    imports: Option<ItemPath>,
    /// Its documented fields, variants or trait items.
    members: Vec<String>,
}

/// The documented methods and constants of one `impl` block.
struct Methods {
    module: ItemPath,
    /// As it is written.
    owner: ItemPath,
    names: Vec<String>,
}

#[derive(Default)]
pub struct Library {
    modules: BTreeMap<ItemPath, Vec<Binding>>,
    methods: Vec<Methods>,
}

impl Library {
    /// `folder` holds the crate's lib.rs.
    pub fn read(folder: &Path) -> Self {
        let mut library = Self::default();
        library.add_module(&[], folder, parse(&folder.join("lib.rs")));
        library
    }

    pub fn documented_names(&self, crate_name: &str) -> BTreeSet<String> {
        self.names_in(&[]).iter().map(|name| format!("{crate_name}::{name}")).collect()
    }

    /// `folder` is where the module's children are.
    fn add_module(&mut self, module: &[String], folder: &Path, items: Vec<Item>) {
        let mut bindings = Vec::new();
        for item in items {
            bindings.extend(definition(&item));
            match item {
                Item::Use(it) => add_imports(&it.tree, &[], is_documented(&it.vis, &it.attrs), &mut bindings),
                Item::Mod(it) => {
                    let below = folder.join(it.ident.to_string());
                    let file =
                        if below.join("mod.rs").exists() { below.join("mod.rs") } else { below.with_extension("rs") };
                    let items = it.content.map_or_else(|| parse(&file), |(_, items)| items);
                    self.add_module(&join(module, &it.ident), &below, items);
                }
                Item::Impl(it) if it.trait_.is_none() && !is_hidden(&it.attrs) => {
                    let Type::Path(owner) = &*it.self_ty else { continue };
                    let owner = owner.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
                    let names = it.items.iter().filter_map(method_name).collect();
                    self.methods.push(Methods { module: module.to_vec(), owner, names });
                }
                _ => {}
            }
        }
        self.modules.insert(module.to_vec(), bindings);
    }

    /// Where the item that `module` calls `path` is defined, unless that is in another crate.
    fn resolve(&self, module: &[String], path: &[String]) -> Option<ItemPath> {
        path.iter().try_fold(module.to_vec(), |at, name| match name.as_str() {
            "crate" => Some(Vec::new()),
            "self" => Some(at),
            "super" => Some(at[..at.len() - 1].to_vec()),
            _ => self.look_up(&at, name),
        })
    }

    fn look_up(&self, module: &[String], name: &str) -> Option<ItemPath> {
        let bindings = self.modules.get(module)?;
        if bindings.iter().any(|it| it.name == name && it.imports.is_none()) {
            return Some(join(module, name));
        }
        let mut imports = bindings.iter().filter_map(|it| Some((it.name.as_str(), it.imports.as_ref()?)));
        match imports.clone().find(|(imported, _)| *imported == name) {
            // As in `use url::url`, which names another crate.
            Some((_, path)) if path[0] == name => None,
            Some((_, path)) => self.resolve(module, path),
            None => imports.find_map(|(imported, path)| {
                let is_glob = imported == "*" && path[0] != name;
                is_glob.then(|| self.look_up(&self.resolve(module, path)?, name))?
            }),
        }
    }

    /// The documented names in `module` and below it, relative to it.
    fn names_in(&self, module: &[String]) -> Vec<String> {
        let mut names = Vec::new();
        for binding in self.modules[module].iter().filter(|it| it.is_documented) {
            let target = match &binding.imports {
                Some(path) => self.resolve(module, path),
                None => Some(join(module, &binding.name)),
            };
            let Some(target) = target else {
                names.push(binding.name.clone());
                continue;
            };
            if binding.name == "*" {
                names.extend(self.names_below(&target));
            } else if self.definition_of(&target).is_none_or(|it| it.is_documented) {
                names.push(binding.name.clone());
                names.extend(self.names_below(&target).iter().map(|name| format!("{}::{name}", binding.name)));
            }
        }
        names
    }

    fn names_below(&self, item: &[String]) -> Vec<String> {
        if self.modules.contains_key(item) {
            return self.names_in(item);
        }
        let blocks = self.methods.iter().filter(|it| self.resolve(&it.module, &it.owner).as_deref() == Some(item));
        let members = self.definition_of(item).into_iter().flat_map(|it| &it.members);
        members.chain(blocks.flat_map(|it| &it.names)).cloned().collect()
    }

    fn definition_of(&self, item: &[String]) -> Option<&Binding> {
        let (name, module) = item.split_last()?;
        self.modules[module].iter().find(|it| it.name == *name && it.imports.is_none())
    }
}

fn parse(file: &Path) -> Vec<Item> {
    syn::parse_file(&mailproof_tests::read(file)).unwrap().items
}

fn join(path: &[String], name: impl ToString) -> ItemPath {
    [path, &[name.to_string()]].concat()
}

fn is_hidden(attributes: &[Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|it| it.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("doc") && list.tokens.to_string() == "hidden")
}

fn is_documented(visibility: &Visibility, attributes: &[Attribute]) -> bool {
    matches!(visibility, Visibility::Public(_)) && !is_hidden(attributes)
}

fn definition(item: &Item) -> Option<Binding> {
    let (name, visibility, attributes) = match item {
        Item::Const(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Enum(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Fn(it) => (&it.sig.ident, &it.vis, &it.attrs),
        Item::Mod(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Static(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Struct(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Trait(it) => (&it.ident, &it.vis, &it.attrs),
        Item::Type(it) => (&it.ident, &it.vis, &it.attrs),
        _ => return None,
    };
    let is_documented = is_documented(visibility, attributes);
    Some(Binding { name: name.to_string(), is_documented, imports: None, members: members(item) })
}

fn members(item: &Item) -> Vec<String> {
    match item {
        Item::Struct(it) => field_names(&it.fields, |field| is_documented(&field.vis, &field.attrs)),
        Item::Enum(it) => {
            let variants = it.variants.iter().filter(|variant| !is_hidden(&variant.attrs));
            let with_fields = |variant: &syn::Variant| {
                let fields = field_names(&variant.fields, |field| field.ident.is_some() && !is_hidden(&field.attrs));
                let fields = fields.iter().map(|field| format!("{}::{field}", variant.ident));
                fields.chain([variant.ident.to_string()]).collect::<Vec<_>>()
            };
            variants.flat_map(with_fields).collect()
        }
        Item::Trait(it) => it.items.iter().filter_map(trait_item_name).collect(),
        _ => Vec::new(),
    }
}

fn field_names(fields: &Fields, is_shown: impl Fn(&syn::Field) -> bool) -> Vec<String> {
    let shown = fields.iter().enumerate().filter(|(_, field)| is_shown(field));
    shown.map(|(position, field)| field.ident.as_ref().map_or(position.to_string(), ToString::to_string)).collect()
}

fn method_name(item: &ImplItem) -> Option<String> {
    match item {
        ImplItem::Const(it) if is_documented(&it.vis, &it.attrs) => Some(it.ident.to_string()),
        ImplItem::Fn(it) if is_documented(&it.vis, &it.attrs) => Some(it.sig.ident.to_string()),
        _ => None,
    }
}

fn trait_item_name(item: &TraitItem) -> Option<String> {
    match item {
        TraitItem::Const(it) if !is_hidden(&it.attrs) => Some(it.ident.to_string()),
        TraitItem::Fn(it) if !is_hidden(&it.attrs) => Some(it.sig.ident.to_string()),
        TraitItem::Type(it) if !is_hidden(&it.attrs) => Some(it.ident.to_string()),
        _ => None,
    }
}

/// Adds a binding for each name in one `use` statement.
fn add_imports(tree: &UseTree, prefix: &[String], is_documented: bool, bindings: &mut Vec<Binding>) {
    let (name, path) = match tree {
        UseTree::Path(it) => return add_imports(&it.tree, &join(prefix, &it.ident), is_documented, bindings),
        UseTree::Group(it) => return it.items.iter().for_each(|it| add_imports(it, prefix, is_documented, bindings)),
        UseTree::Name(it) if it.ident == "self" => (prefix[prefix.len() - 1].clone(), prefix.to_vec()),
        UseTree::Name(it) => (it.ident.to_string(), join(prefix, &it.ident)),
        UseTree::Rename(it) => (it.rename.to_string(), join(prefix, &it.ident)),
        UseTree::Glob(_) => ("*".to_owned(), prefix.to_vec()),
    };
    bindings.push(Binding { name, is_documented, imports: Some(path), members: Vec::new() });
}
