//! What a Rust file offers to axol, as plain data.

/// The `pub` items of one file.
#[derive(Debug, Default)]
pub struct Interface {
    /// Its functions and constants, and those of its types.
    pub functions: Vec<Function>,
    pub types: Vec<TypeItem>,
    pub left_out: Vec<LeftOut>,
}

/// A function, a method or a constant. Each becomes one primitive.
#[derive(Debug)]
pub struct Function {
    /// As axol spells it.
    pub name: String,
    pub rust_name: String,
    /// The type whose `impl` holds it.
    pub owner: Option<String>,
    /// `None` for a constant or a static. A method's first is [`RECEIVER`].
    pub params: Option<Vec<Param>>,
    /// For an `async fn`, what its future gives.
    pub result: Type,
    pub is_async: bool,
    /// The predicates of its `cfg` attributes.
    pub conditions: Vec<String>,
    /// It is a constant whose value only running can show to fit.
    pub may_not_fit: bool,
}

/// The name of the parameter `self`.
pub const RECEIVER: &str = "$me";

#[derive(Debug)]
pub struct Param {
    pub name: String,
    pub ty: Type,
}

/// A struct or an enum that is an axol type.
#[derive(Debug)]
pub struct TypeItem {
    pub name: String,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Instances(Vec<Field>),
    Variants(Vec<String>),
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub rust_name: String,
    pub ty: Type,
    /// Why it cannot be set, if it cannot.
    pub read_only: Option<String>,
}

/// A `pub` item that cannot cross.
#[derive(Debug)]
pub struct LeftOut {
    pub name: String,
    pub owner: Option<String>,
    pub why: String,
    /// Its line in the Rust file, where that is known.
    pub line: Option<usize>,
}

/// A Rust type, as far as crossing is concerned.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Unit,
    Bool,
    Char,
    /// With the primitive's name.
    Int(&'static str),
    F32,
    F64,
    String,
    PathBuf,
    /// `str`, `Path` or `[T]`, with the type that owns one.
    Unsized(Box<Type>),
    Duration,
    /// `axol_rt::Value`.
    Value,
    Option(Box<Type>),
    Result(Box<Type>),
    Sequence(Sequence, Box<Type>),
    Tuple(Vec<Type>),
    Map(Box<Type>, Box<Type>),
    Ref(Box<Type>),
    Mut(Box<Type>),
    Pointer(Pointer, Box<Type>),
    Instance {
        name: String,
        is_clone: bool,
    },
    Variant(String),
    /// The `&mut Self` that a method gives back.
    Receiver(String),
    /// It crosses by serde. Of a type from elsewhere, only rustc knows whether it can, or has a way of its own.
    Serde {
        name: String,
        serializes: bool,
        deserializes: bool,
    },
    Iterator(Box<Type>),
    Callback {
        params: Vec<Type>,
        result: Box<Type>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sequence {
    Vec,
    Array,
    /// A set or a queue.
    Collection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pointer {
    Box,
    Rc,
    Arc,
    Cow,
    /// `LazyLock`.
    Lazy,
}

impl Type {
    /// Whether it crosses as `Bytes`.
    pub fn is_bytes(&self) -> bool {
        matches!(self, Type::Sequence(Sequence::Vec | Sequence::Array, item) if **item == Type::Int("u8"))
    }

    /// Whether it, or any type inside it, passes `test`.
    pub fn holds(&self, test: &dyn Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Option(inner)
                | Type::Result(inner)
                | Type::Sequence(_, inner)
                | Type::Unsized(inner)
                | Type::Ref(inner)
                | Type::Mut(inner)
                | Type::Pointer(_, inner)
                | Type::Iterator(inner) => inner.holds(test),
                Type::Tuple(parts) => parts.iter().any(|part| part.holds(test)),
                Type::Map(key, value) => key.holds(test) || value.holds(test),
                Type::Callback { params, result } => {
                    result.holds(test) || params.iter().any(|param| param.holds(test))
                }
                _ => false,
            }
    }
}

impl Function {
    pub fn params(&self) -> &[Param] {
        self.params.as_deref().unwrap_or_default()
    }

    /// As messages call it: `mean`, `Tank.drain`, or `Tank` for its `new`.
    pub fn title(&self) -> String {
        match &self.owner {
            Some(owner) if self.is_constructor() => owner.clone(),
            Some(owner) => format!("{owner}.{}", self.name),
            None => self.name.clone(),
        }
    }

    pub fn is_constructor(&self) -> bool {
        let is_method = self.params().iter().any(|param| param.name == RECEIVER);
        self.owner.is_some() && self.name == "new" && self.params.is_some() && !is_method
    }
}

impl LeftOut {
    /// What a member of a type throws.
    pub fn message(&self) -> String {
        let owner = self.owner.as_deref().unwrap_or_default();
        format!("`{owner}.{}` is left out: {}", self.name, self.why)
    }
}

impl Interface {
    /// Whether axol can hand it a function, which any of its code may then call.
    pub fn may_call_back(&self) -> bool {
        let params = self.functions.iter().flat_map(Function::params);
        let fields = self.types.iter().flat_map(|item| match &item.form {
            Form::Instances(fields) => &fields[..],
            Form::Variants(_) => &[],
        });
        let mut taken = params.map(|it| &it.ty).chain(fields.map(|it| &it.ty));
        taken.any(|ty| ty.holds(&|ty| matches!(ty, Type::Value | Type::Callback { .. })))
    }
}
