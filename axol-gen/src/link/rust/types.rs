//! Tells what a written type is, from its spelling and the file's `use` lines.

use foldhash::HashMap;
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, ReturnType, TypeParamBound, UseTree};

use super::interface::{Pointer, Sequence, Type};

/// Why something cannot cross, as the end of a sentence.
pub type Crossing<T> = Result<T, String>;

const INTEGERS: [&str; 12] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize",
];

/// The parts of `std` whose other types are data to serde.
const SERDE_IN_STD: [&str; 2] = ["num", "ops"];

/// The names that a file gives to types.
#[derive(Default)]
pub struct Names<'f> {
    /// Its own structs and enums.
    pub defined: HashMap<String, Crossing<Type>>,
    pub aliases: HashMap<String, &'f syn::ItemType>,
    imported: HashMap<String, Vec<String>>,
    imports_runtime: bool,
    /// Whether a type that is not known here may be an exposed struct.
    pub may_be_exposed: bool,
}

impl Names<'_> {
    pub fn import(&mut self, tree: &UseTree, mut path: Vec<String>) {
        let (ident, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path);
            }
            UseTree::Group(group) => {
                return (group.items.iter()).for_each(|tree| self.import(tree, path.clone()));
            }
            UseTree::Glob(_) => return self.imports_runtime |= path == ["axol_rt"],
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        path.extend(Some(ident.to_string()).filter(|ident| ident != "self"));
        if let Some(name) = name.or_else(|| path.last().cloned()) {
            self.imported.insert(name, path);
        }
    }

    /// A path as it would be written with no `use`.
    fn in_full(&self, path: &syn::Path) -> Vec<String> {
        let mut full: Vec<_> = path
            .segments
            .iter()
            .map(|it| it.ident.to_string())
            .collect();
        if full.len() > 1 && full[0] == "self" {
            full.remove(0);
        }
        match self.imported.get(&full[0]) {
            Some(start) => _ = full.splice(..1, start.iter().cloned()),
            None if self.imports_runtime && full == ["Value"] => full.insert(0, "axol_rt".into()),
            None => {}
        }
        full
    }
}

/// A place where types are written.
#[derive(Clone, Copy)]
pub struct Reader<'r> {
    pub names: &'r Names<'r>,
    /// What `Self` is.
    pub owner: Option<&'r str>,
    pub generics: Option<&'r syn::Generics>,
    /// What the parameters of the alias that is being expanded stand for.
    pub given: &'r [(String, Crossing<Type>)],
    /// The aliases and bounds being expanded, of which a file that rustc will refuse may have no end.
    pub depth: usize,
}

impl Reader<'_> {
    pub fn result(self, output: &ReturnType) -> Crossing<Type> {
        match output {
            ReturnType::Default => Ok(Type::Unit),
            ReturnType::Type(_, ty) => self.read(ty),
        }
    }

    pub fn read(mut self, ty: &syn::Type) -> Crossing<Type> {
        self.depth += 1;
        let inner = |ty| self.read(ty).map(Box::new);
        Ok(match ty {
            _ if self.depth > 32 => return Err("its type is nested too deeply".into()),
            syn::Type::Paren(it) => self.read(&it.elem)?,
            syn::Type::Group(it) => self.read(&it.elem)?,
            syn::Type::Never(_) => Type::Unit,
            syn::Type::Tuple(it) if it.elems.is_empty() => Type::Unit,
            syn::Type::Tuple(it) => Type::Tuple(self.all(it.elems.iter())?),
            syn::Type::Array(it) => Type::Sequence(Sequence::Array, inner(&it.elem)?),
            syn::Type::Slice(it) => {
                Type::Unsized(Type::Sequence(Sequence::Vec, inner(&it.elem)?).into())
            }
            syn::Type::Reference(it) if it.mutability.is_some() => {
                self.mutable(self.read(&it.elem)?)
            }
            syn::Type::Reference(it) => Type::Ref(inner(&it.elem)?),
            syn::Type::ImplTrait(it) => self.bounded(ty, it.bounds.iter())?,
            syn::Type::TraitObject(it) => match self.bounded(ty, it.bounds.iter())? {
                known @ (Type::Callback { .. } | Type::Iterator(_)) => known,
                _ => return Err(no_counterpart(ty)),
            },
            syn::Type::Path(it) if it.qself.is_none() => self.named(ty, &it.path)?,
            syn::Type::FnPtr(_) => {
                let why = "is a pointer, which an axol function cannot be: take an `impl Fn`";
                return Err(format!("`{}` {why}", spelling(ty)));
            }
            _ => return Err(no_counterpart(ty)),
        })
    }

    /// A `&mut` of `ty`.
    pub fn mutable(self, ty: Type) -> Type {
        Type::Mut(Box::new(match ty {
            Type::Serde { name, .. } if self.names.may_be_exposed => {
                let is_clone = false;
                Type::Instance { name, is_clone }
            }
            ty => ty,
        }))
    }

    fn all<'t>(self, types: impl Iterator<Item = &'t syn::Type>) -> Crossing<Vec<Type>> {
        types.map(|ty| self.read(ty)).collect()
    }

    fn named(self, ty: &syn::Type, path: &syn::Path) -> Crossing<Type> {
        let full = self.names.in_full(path);
        let full: Vec<_> = full.iter().map(String::as_str).collect();
        let (first, last) = (full[0], full[full.len() - 1]);
        let arguments: Vec<_> = arguments_of(path).collect();
        let argument = |index: usize| match arguments.get(index) {
            Some(argument) => self.read(argument).map(Box::new),
            None => Err(no_counterpart(ty)),
        };
        if let Some(bounds) = self.bounds_of(first) {
            return match full.len() {
                1 => self.bounded(ty, bounds.into_iter()),
                _ => Err(no_counterpart(ty)),
            };
        }
        if let [name] = full[..] {
            if let Some((_, given)) = self.given.iter().find(|it| it.0 == name) {
                return given.clone();
            }
            let name = self.owner.filter(|_| name == "Self").unwrap_or(name);
            if let Some(defined) = self.names.defined.get(name) {
                return defined.clone();
            }
            if let Some(alias) = self.names.aliases.get(name) {
                return self.expand(alias, &arguments);
            }
        }
        let is_std = full.len() == 1 || ["std", "core", "alloc"].contains(&first);
        if let Some(integer) = INTEGERS.iter().find(|name| is_std && **name == last) {
            return Ok(Type::Int(integer));
        }
        Ok(match last {
            "Result" if arguments.is_empty() => Type::Result(Type::Unit.into()),
            "Result" => Type::Result(argument(0)?),
            "Value" if first == "axol_rt" => Type::Value,
            // A crate's own maps and sets collect and iterate as those of `std` do.
            "HashMap" | "BTreeMap" | "IndexMap" => Type::Map(argument(0)?, argument(1)?),
            "HashSet" | "BTreeSet" | "IndexSet" => {
                Type::Sequence(Sequence::Collection, argument(0)?)
            }
            _ if !is_std => by_serde(spelling(ty)),
            "bool" => Type::Bool,
            "char" => Type::Char,
            "f32" => Type::F32,
            "f64" => Type::F64,
            "String" => Type::String,
            "str" => Type::Unsized(Type::String.into()),
            "PathBuf" => Type::PathBuf,
            "Path" => Type::Unsized(Type::PathBuf.into()),
            "Duration" => Type::Duration,
            "Option" => Type::Option(argument(0)?),
            "Vec" => Type::Sequence(Sequence::Vec, argument(0)?),
            "VecDeque" | "LinkedList" => Type::Sequence(Sequence::Collection, argument(0)?),
            "Box" => Type::Pointer(Pointer::Box, argument(0)?),
            "Rc" => Type::Pointer(Pointer::Rc, argument(0)?),
            "Arc" => Type::Pointer(Pointer::Arc, argument(0)?),
            "Cow" => Type::Pointer(Pointer::Cow, argument(0)?),
            "LazyLock" => Type::Pointer(Pointer::Lazy, argument(0)?),
            _ if full.len() == 1 || SERDE_IN_STD.contains(&full[1]) => by_serde(spelling(ty)),
            _ if full[1] == "net" && last.contains("Addr") => by_serde(spelling(ty)),
            _ => return Err(no_counterpart(ty)),
        })
    }

    fn expand(self, alias: &syn::ItemType, arguments: &[&syn::Type]) -> Crossing<Type> {
        let params = alias.generics.type_params().enumerate();
        let given = params.filter_map(|(index, param)| {
            let default = param.default.as_ref().map(|(_, ty)| ty);
            let argument = arguments.get(index).copied().or(default)?;
            Some((param.ident.to_string(), self.read(argument)))
        });
        let inside = Reader {
            given: &Vec::from_iter(given),
            generics: None,
            ..self
        };
        inside.read(&alias.ty)
    }

    /// The bounds of `name`, if it is a type parameter.
    fn bounds_of(&self, name: &str) -> Option<Vec<&TypeParamBound>> {
        let generics = self.generics?;
        let param = generics.type_params().find(|param| param.ident == name)?;
        let predicates = generics.where_clause.iter().flat_map(|it| &it.predicates);
        let more = predicates.filter_map(|predicate| match predicate {
            syn::WherePredicate::Type(it) if spelling(&it.bounded_ty) == name => Some(&it.bounds),
            _ => None,
        });
        Some(param.bounds.iter().chain(more.flatten()).collect())
    }

    /// The type that stands in for anything with these bounds.
    fn bounded<'b>(
        self,
        ty: &syn::Type,
        bounds: impl Iterator<Item = &'b TypeParamBound>,
    ) -> Crossing<Type> {
        let (mut found, mut needs_threads) = (None, false);
        for bound in bounds {
            let TypeParamBound::Trait(bound) = bound else {
                continue;
            };
            let Some(last) = bound.path.segments.last() else {
                continue;
            };
            let name = last.ident.to_string();
            let argument = arguments_of(&bound.path).next();
            let stand_in = match (name.as_str(), &last.arguments, argument) {
                ("Send" | "Sync", ..) => {
                    needs_threads = true;
                    continue;
                }
                ("Sized", ..) => continue,
                (_, PathArguments::Parenthesized(call), _) => Type::Callback {
                    params: self.all(call.inputs.iter().map(|input| &input.ty))?,
                    result: self.result(&call.output)?.into(),
                },
                (name, _, Some(item)) if name.ends_with("Iterator") => {
                    Type::Iterator(self.read(item)?.into())
                }
                ("AsRef" | "Into", _, Some(target)) => self.read(target)?,
                ("Clone" | "Debug", ..) if matches!(found, Some(Type::Iterator(_))) => continue,
                _ => return Err(is_generic(ty)),
            };
            if found.replace(stand_in).is_some() {
                return Err(is_generic(ty));
            }
        }
        match found {
            Some(Type::Callback { .. }) if needs_threads => Err(format!(
                "`{}` must be `Send` or `Sync`, and an axol function stays on its thread",
                spelling(ty)
            )),
            found => found.ok_or_else(|| is_generic(ty)),
        }
    }
}

/// The types between the last `<` and `>` of a path, `Item = T` among them.
fn arguments_of(path: &syn::Path) -> impl Iterator<Item = &syn::Type> {
    let arguments = path.segments.last().and_then(|it| match &it.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    });
    (arguments.into_iter().flatten()).filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        GenericArgument::AssocType(binding) => Some(&binding.ty),
        _ => None,
    })
}

pub fn by_serde(name: String) -> Type {
    Type::Serde {
        name,
        serializes: true,
        deserializes: true,
    }
}

fn no_counterpart(ty: &syn::Type) -> String {
    format!("axol has nothing like `{}`", spelling(ty))
}

fn is_generic(ty: &syn::Type) -> String {
    let ty = spelling(ty);
    format!("`{ty}` is generic, and axol cannot choose a type for it")
}

/// A type as rustfmt would space it, near enough.
pub fn spelling(ty: &syn::Type) -> String {
    const TIGHT: [(&str, &str); 9] = [
        (" :: ", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        ("& ", "&"),
        ("* ", "*"),
        (" (", "("),
    ];
    let spaced = ty.to_token_stream().to_string();
    (TIGHT.iter()).fold(spaced, |text, (wide, tight)| text.replace(wide, tight))
}
