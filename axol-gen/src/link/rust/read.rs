//! Reads the interface of a parsed file: first what each struct and enum is, then the functions.

use foldhash::HashSet;
use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::{Attribute, ImplItem, Item, ItemImpl, Signature, UseTree, Visibility};

use super::attributes::{conditions, derives, is_for_tests};
use super::crossing;
use super::interface::{Field, Form, Function, Interface, LeftOut, Type, TypeItem};
use super::signature::read_signature;
use super::types::{Crossing, Names, Reader, by_serde, spelling};

pub fn interface(file: &syn::File) -> Interface {
    let items = Vec::from_iter(file.items.iter().filter(|item| !is_for_tests(item)));
    let impls = Vec::from_iter(items.iter().filter_map(|item| match item {
        Item::Impl(block) => Some((spelling(&block.self_ty), block)),
        _ => None,
    }));
    let mut names = Names::default();
    for item in &items {
        match item {
            Item::Use(line) => names.import(&line.tree, Vec::new()),
            Item::Type(alias) => _ = names.aliases.insert(alias.ident.to_string(), alias),
            _ => {}
        }
        if let Some(definition) = Definition::of(item) {
            let crossing = definition.crossing(&impls);
            names.defined.insert(definition.ident.to_string(), crossing);
        }
    }
    let mut survey = Survey {
        names: &names,
        taken: HashSet::default(),
        found: Interface::default(),
    };
    items.iter().for_each(|item| survey.item(item));
    for (owner, block) in impls.iter().filter(|(_, block)| block.trait_.is_none()) {
        if survey.found.types.iter().any(|it| it.name == *owner) {
            survey.members(owner, block);
        }
    }
    survey.found
}

/// The interface of one struct, enum or `impl` of the type `owner`.
pub fn exposed(owner: &str, item: &Item) -> Interface {
    let mut names = Names::default();
    names.may_be_exposed = true;
    names
        .defined
        .insert(owner.into(), Ok(by_serde(owner.into())));
    let mut survey = Survey {
        names: &names,
        taken: HashSet::default(),
        found: Interface::default(),
    };
    if let Item::Impl(block) = item {
        survey.members(owner, block);
    } else if let Some(Definition { fields, units, .. }) = Definition::of(item) {
        let form = units.map_or_else(|| survey.instances(owner, fields), Form::Variants);
        let name = owner.into();
        survey.found.types.push(TypeItem { name, form });
    }
    survey.found
}

/// A struct or an enum.
struct Definition<'f> {
    ident: &'f Ident,
    attrs: &'f [Attribute],
    vis: &'f Visibility,
    generics: &'f syn::Generics,
    fields: Option<&'f syn::Fields>,
    /// The variants of an enum, if all are plain names.
    units: Option<Vec<String>>,
}

impl<'f> Definition<'f> {
    fn of(item: &'f Item) -> Option<Self> {
        let unit = |it: &syn::Variant| {
            let is_plain =
                matches!(it.fields, syn::Fields::Unit) && conditions(&it.attrs).is_empty();
            is_plain.then(|| it.ident.unraw().to_string())
        };
        let (ident, attrs, vis, generics, fields, units) = match item {
            Item::Struct(it) => (
                &it.ident,
                &it.attrs,
                &it.vis,
                &it.generics,
                Some(&it.fields),
                None,
            ),
            Item::Enum(it) => {
                let units: Option<Vec<_>> = it.variants.iter().map(unit).collect();
                let units = units.filter(|units| !units.is_empty());
                (&it.ident, &it.attrs, &it.vis, &it.generics, None, units)
            }
            _ => return None,
        };
        Some(Definition {
            ident,
            attrs,
            vis,
            generics,
            fields,
            units,
        })
    }

    fn crossing(&self, impls: &[(String, &ItemImpl)]) -> Crossing<Type> {
        let name = self.ident.to_string();
        let own = || impls.iter().filter(|it| it.0 == name).map(|it| it.1);
        let traits = own().filter_map(|block| block.trait_.as_ref()?.0.segments.last());
        let traits = traits
            .map(|last| last.ident.to_string())
            .chain(derives(self.attrs));
        let traits: Vec<_> = traits.collect();
        let has = |wanted: &str| traits.iter().any(|name| name == wanted);
        let is_method = |item: &ImplItem| matches!(item, ImplItem::Fn(it) if is_pub(&it.vis));
        let has_methods = own().any(|it| it.trait_.is_none() && it.items.iter().any(is_method));
        let is_plain = self.generics.params.is_empty() && conditions(self.attrs).is_empty();
        let is_data = has("Serialize") || has("Deserialize");
        if !is_pub(self.vis) {
            Err(format!("`{name}` is not `pub`"))
        } else if is_plain && self.units.is_some() {
            Ok(Type::Variant(name))
        } else if is_plain && (has_methods || (self.fields.is_some() && !is_data)) {
            let is_clone = has("Clone");
            Ok(Type::Instance { name, is_clone })
        } else if is_data && self.generics.type_params().next().is_none() {
            Ok(Type::Serde {
                serializes: has("Serialize"),
                deserializes: has("Deserialize") && self.generics.params.is_empty(),
                name,
            })
        } else if is_plain {
            let mend = "derive serde's traits for it, or give it a `pub` method";
            Err(format!("the variants of `{name}` hold data: {mend}"))
        } else if self.generics.params.is_empty() {
            Err(format!("`{name}` depends on a `cfg`"))
        } else {
            Err(format!("`{name}` has generic or lifetime parameters"))
        }
    }
}

struct Survey<'s> {
    names: &'s Names<'s>,
    /// The names given so far, each with its owner.
    taken: HashSet<(Option<String>, String)>,
    found: Interface,
}

impl<'s> Survey<'s> {
    fn reader(&self, owner: Option<&'s str>, generics: Option<&'s syn::Generics>) -> Reader<'s> {
        Reader {
            names: self.names,
            owner,
            generics,
            given: &[],
            depth: 0,
        }
    }

    fn item(&mut self, item: &'s Item) {
        let mut skip = |vis, ident: &Ident, why: &str| {
            if is_pub(vis) {
                self.leave_out(None, ident.unraw().to_string(), ident, why.into());
            }
        };
        match item {
            Item::Mod(it) => skip(&it.vis, &it.ident, "it is a module: import its own file"),
            Item::Trait(it) => skip(&it.vis, &it.ident, "it is a trait"),
            Item::Union(it) => skip(&it.vis, &it.ident, "it is a union"),
            Item::Type(it) => skip(&it.vis, &it.ident, "it is an alias of a type"),
            Item::Use(it) => {
                let why = "it is a re-export, whose signature is in another file: wrap it here";
                (imported(&it.tree).into_iter()).for_each(|name| skip(&it.vis, name, why));
            }
            Item::Static(it) if matches!(it.mutability, syn::StaticMutability::Mut(_)) => {
                skip(&it.vis, &it.ident, "it is a `static mut`");
            }
            Item::Fn(it) if is_pub(&it.vis) => self.function(None, &it.sig, conditions(&it.attrs)),
            Item::Const(it) if is_pub(&it.vis) => {
                self.constant(None, &it.ident, &it.ty, &it.expr, conditions(&it.attrs));
            }
            Item::Static(it) if is_pub(&it.vis) => {
                self.constant(None, &it.ident, &it.ty, &it.expr, conditions(&it.attrs));
            }
            item => (Definition::of(item).into_iter()).for_each(|it| self.definition(it)),
        }
    }

    fn definition(&mut self, definition: Definition<'s>) {
        let (ident, name) = (definition.ident, definition.ident.to_string());
        let Some((owner, crossing)) = self.names.defined.get_key_value(&name) else {
            return;
        };
        let form = match (crossing, definition.units) {
            _ if !is_pub(definition.vis) => return,
            (Ok(Type::Variant(_)), Some(units)) => Form::Variants(units),
            (Ok(Type::Instance { .. }), _) => self.instances(owner, definition.fields),
            (Ok(_), _) => {
                let why = "it crosses by serde, so write one as a plain box".into();
                return self.leave_out(None, name, ident, why);
            }
            (Err(why), _) => return self.leave_out(None, name, ident, why.clone()),
        };
        if self.taken.insert((None, name.clone())) {
            self.found.types.push(TypeItem { name, form });
        }
    }

    fn instances(&mut self, owner: &'s str, fields: Option<&syn::Fields>) -> Form {
        let fields = fields.into_iter().flatten().enumerate();
        Form::Instances(
            fields
                .flat_map(|(at, it)| self.field(owner, at, it))
                .collect(),
        )
    }

    fn field(&mut self, owner: &'s str, position: usize, field: &syn::Field) -> Option<Field> {
        if !is_pub(&field.vis) || !conditions(&field.attrs).is_empty() {
            return None;
        }
        let rust_name = (field.ident.as_ref()).map_or(position.to_string(), Ident::to_string);
        let name = camel_case(&rust_name);
        let ty = self.reader(Some(owner), None).read(&field.ty);
        match (
            ty.and_then(|ty| crossing::to_axol(&ty, true).map(|()| ty)),
            &field.ident,
        ) {
            (Ok(ty), _) => {
                let read_only = crossing::as_owned(&ty).err();
                return Some(Field {
                    name,
                    rust_name,
                    ty,
                    read_only,
                });
            }
            (Err(why), Some(ident)) => self.leave_out(Some(owner), name, ident, why),
            (Err(_), None) => {}
        }
        None
    }

    fn members(&mut self, owner: &'s str, block: &'s ItemImpl) {
        let conditions = |own| [conditions(&block.attrs), conditions(own)].concat();
        for item in &block.items {
            match item {
                ImplItem::Fn(it) if is_pub(&it.vis) => {
                    self.function(Some(owner), &it.sig, conditions(&it.attrs));
                }
                ImplItem::Const(it) if is_pub(&it.vis) => {
                    self.constant(
                        Some(owner),
                        &it.ident,
                        &it.ty,
                        &it.expr,
                        conditions(&it.attrs),
                    );
                }
                _ => {}
            }
        }
    }

    fn constant(
        &mut self,
        owner: Option<&'s str>,
        ident: &Ident,
        ty: &syn::Type,
        value: &syn::Expr,
        conditions: Vec<String>,
    ) {
        let read = self.reader(owner, None).read(ty).and_then(|ty| {
            crossing::to_axol(&ty, true)?;
            let is_wide = |ty: &Type| matches!(ty, Type::Int("u64" | "usize" | "i128" | "u128"));
            let may_not_fit = match fits(value).filter(|_| is_wide(&ty)) {
                Some(false) => return Err("its value does not fit in 64 bits with a sign".into()),
                Some(true) => false,
                None => ty.holds(&|ty| {
                    is_wide(ty)
                        || matches!(ty, Type::Serde { .. } | Type::Pointer(..) | Type::Result(_))
                }),
            };
            Ok(Function {
                name: ident.unraw().to_string(),
                rust_name: ident.to_string(),
                owner: owner.map(String::from),
                params: None,
                result: Type::Ref(ty.into()),
                is_async: false,
                may_not_fit: may_not_fit || !conditions.is_empty(),
                conditions,
            })
        });
        self.add(owner, ident.unraw().to_string(), ident, read);
    }

    fn function(
        &mut self,
        owner: Option<&'s str>,
        signature: &'s Signature,
        conditions: Vec<String>,
    ) {
        let name = camel_case(&signature.ident.to_string());
        let reader = self.reader(owner, Some(&signature.generics));
        let read = read_signature(reader, signature).map(|(params, result)| Function {
            name: name.clone(),
            rust_name: signature.ident.to_string(),
            owner: owner.map(String::from),
            params: Some(params),
            result,
            is_async: signature.asyncness.is_some(),
            conditions,
            may_not_fit: false,
        });
        self.add(owner, name, &signature.ident, read);
    }

    fn add(&mut self, owner: Option<&str>, name: String, ident: &Ident, read: Crossing<Function>) {
        let function = match read {
            _ if name == "null" => Err("axol's own `null` has that name".into()),
            read => read,
        };
        match function {
            Err(why) => self.leave_out(owner, name, ident, why),
            Ok(function) if self.taken.insert((function.owner.clone(), name)) => {
                self.found.functions.push(function);
            }
            // Namesakes are the versions of one function for several systems, and one is always there.
            Ok(again) => {
                let mut functions = self.found.functions.iter_mut();
                let first = functions.find(|it| it.title() == again.title());
                first.into_iter().for_each(|it| it.conditions.clear());
            }
        }
    }

    fn leave_out(&mut self, owner: Option<&str>, name: String, ident: &Ident, why: String) {
        let place = ident.span();
        self.found.left_out.push(LeftOut {
            name,
            owner: owner.map(String::from),
            why,
            line: (!place.byte_range().is_empty()).then(|| place.start().line),
        });
    }
}

/// Whether a literal number is within `i64`.
fn fits(value: &syn::Expr) -> Option<bool> {
    match value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Int(number),
            ..
        }) => Some(number.base10_parse::<i64>().is_ok()),
        syn::Expr::Path(it) if it.path.segments.len() == 2 => {
            let (of, name) = (&it.path.segments[0].ident, &it.path.segments[1].ident);
            let is_wide = ["u64", "u128", "i128"].iter().any(|wide| of == wide);
            (is_wide && name == "MAX").then_some(false)
        }
        _ => None,
    }
}

/// The names that a `use` brings in.
fn imported(tree: &UseTree) -> Vec<&Ident> {
    match tree {
        UseTree::Path(step) => imported(&step.tree),
        UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
        UseTree::Name(name) => vec![&name.ident],
        UseTree::Rename(rename) => vec![&rename.rename],
        UseTree::Glob(_) => Vec::new(),
    }
}

fn is_pub(vis: &Visibility) -> bool {
    matches!(vis, Visibility::Public(_))
}

/// `count_vowels` is `countVowels`. Underscores at either end stay.
pub fn camel_case(name: &str) -> String {
    let name = name.trim_start_matches("r#");
    let (start, end) = (
        name.len() - name.trim_start_matches('_').len(),
        name.trim_end_matches('_').len(),
    );
    let mut words = name.get(start..end).unwrap_or_default().split('_');
    let mut camel = name[..start].to_owned() + words.next().unwrap_or_default();
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        camel.extend(letters);
    }
    camel + &name[end.max(start)..]
}

#[cfg(test)]
mod tests {
    use super::camel_case;

    #[test]
    fn names_lose_their_inner_underscores() {
        let names = [
            "count_vowels",
            "r#type",
            "sha_256",
            "_spare_one",
            "as_",
            "__",
        ];
        let camel = ["countVowels", "type", "sha256", "_spareOne", "as_", "__"];
        assert_eq!(names.map(camel_case), camel);
    }
}
