//! Strict unboxing, of a box or of a call's arguments.

use crate::core::copy::merge_keyed;
use crate::core::{Args, Boxed, Key, Res, Role, Unwind, Value, View, list};
use crate::object::{error, show, types};

/// `[pos=[...] kv=[...]]`, less its defaults, which generated code evaluates.
pub struct Pattern {
    /// The function whose arguments it takes, or `""`.
    pub function: &'static str,
    /// Each name, and whether it is required.
    pub pos: &'static [(&'static str, bool)],
    pub kv: &'static [(Key, bool)],
    /// Whether it takes any surplus of that kind.
    pub more_pos: bool,
    pub more_kv: bool,
    /// Whether a name of `pos` that no position fills may be given by key.
    pub pos_by_key: bool,
    /// The two lists as written, without their brackets.
    pub pos_text: &'static str,
    pub kv_text: &'static str,
}

/// A pattern need not take all the keys of such a box, or a new one would break it.
#[cold]
fn may_gain_keys(boxed: Boxed) -> bool {
    let of_type = || {
        types::type_of(boxed.view())
            .view()
            .as_box()
            .is_some_and(Boxed::is_open)
    };
    boxed.is_open() || boxed.role() == Role::Instance && of_type()
}

impl Pattern {
    /// Throws the `TypeError` for a value that does not fit.
    #[inline]
    pub fn check(&self, value: View) -> Res<()> {
        match value.as_box().is_some_and(|it| self.names_exactly(it)) {
            true => Ok(()),
            false => self.check_fully(value),
        }
    }

    /// Whether a box has just the items that the pattern names, as far as its shape tells.
    #[inline]
    fn names_exactly(&self, boxed: Boxed) -> bool {
        let has_the_keys = |keys: &[Key]| {
            let is_there = |(wanted, _): &(Key, bool)| keys.iter().any(|it| wanted.equals(*it));
            keys.len() == self.kv.len() && self.kv.iter().all(is_there)
        };
        boxed.pos_len() == self.pos.len()
            && match self.kv {
                [] => boxed.is_list(),
                _ => boxed.shape().is_some_and(|it| has_the_keys(it.keys())),
            }
    }

    #[inline(never)]
    fn check_fully(&self, value: View) -> Res<()> {
        let Some(boxed) = value.as_box() else {
            return Err(error::about("cannot unbox ", value, ": it is not a box"));
        };
        if !self.more_pos && boxed.pos_len() > self.pos.len() {
            let given = Value::list_of(boxed.items())?;
            let unwind = self.refuse_surplus("pos", self.pos_text, given, "vals...");
            self.note_keyed_arguments();
            return Err(unwind);
        }
        if !self.more_kv
            && let Some((key, _)) = boxed
                .stored_entries()
                .find(|(key, _)| self.refuses(key.0.view(), boxed.pos_len()))
            && !may_gain_keys(boxed)
        {
            let name = key.0.view().as_str().map(str::to_owned);
            if let (Some(name), Some(_)) = (&name, self.position_of(key.0.view())) {
                return Err(
                    self.refuse(&format!("`{name}` is given twice: by position, and by key"))
                );
            }
            let given = list([]);
            merge_keyed(given.boxed(), boxed, |_| true)?;
            let unwind = self.refuse_surplus("kv", self.kv_text, given, "kvals...");
            self.note_surplus_key(boxed, name);
            return Err(unwind);
        }
        let is_keyed = |name| self.pos_by_key && boxed.get(Value::string(name).view()).is_some();
        if let Some((name, _)) = self
            .pos
            .iter()
            .skip(boxed.pos_len())
            .find(|(name, required)| *required && !is_keyed(name))
        {
            return Err(self.refuse(&format!("`{name}` is required")));
        }
        match self
            .kv
            .iter()
            .find(|(key, required)| *required && boxed.get(key.view()).is_none())
        {
            Some((key, _)) => Err(self.refuse_missing_key(boxed, key.view())),
            None => Ok(()),
        }
    }

    /// A new box of the items that the pattern does not name, of the kinds asked for.
    pub fn surplus(&self, value: View, pos: bool, kv: bool) -> Value {
        // A part of a box that exists can be had unless memory has run out.
        let part = value
            .as_box()
            .map_or(Ok(list([])), |boxed| self.unnamed(boxed, pos, kv));
        part.unwrap_or_else(|_| crate::core::heap::exhausted(size_of::<Value>()))
    }

    fn unnamed(&self, boxed: Boxed, pos: bool, kv: bool) -> Res {
        let skipped = if pos { self.pos.len() } else { boxed.pos_len() };
        let surplus = Value::list_of(boxed.items().skip(skipped))?;
        if kv {
            merge_keyed(surplus.boxed(), boxed, |key| self.place_of(key).is_none())?;
        }
        Ok(surplus)
    }

    /// The arguments for the names in `pos` and then in `kv`, unset where absent.
    #[inline]
    pub fn bind<'a, const N: usize>(&self, args: &Args<'a>) -> Res<[View<'a>; N]> {
        if self.pos.len() == N
            && args.keys.is_empty()
            && let Ok(exact) = args.vals.try_into()
        {
            return Ok(exact);
        }
        let mut bound = [View::UNSET; N];
        self.bind_into(args, &mut bound)?;
        Ok(bound)
    }

    #[inline(never)]
    fn bind_into<'a>(&self, args: &Args<'a>, bound: &mut [View<'a>]) -> Res<()> {
        let (pos, kv) = bound.split_at_mut(self.pos.len().min(bound.len()));
        let given = args.positional();
        let mut is_plain = self.more_pos || given.len() <= pos.len();
        for (index, (place, &(_, required))) in pos.iter_mut().zip(self.pos).enumerate() {
            match given.get(index) {
                Some(&value) => *place = value,
                None => is_plain &= !required,
            }
        }
        let mut unnamed = args.keys.len();
        for (place, &(name, required)) in kv.iter_mut().zip(self.kv) {
            match args.keyed_vals().find(|(key, _)| name.equals(*key)) {
                Some((_, value)) => (*place, unnamed) = (value, unnamed.wrapping_sub(1)),
                None => is_plain &= !required,
            }
        }
        if is_plain && unnamed == 0 {
            Ok(())
        } else {
            self.bind_unusual(args, pos, kv)
        }
    }

    /// For a call with surplus, missing or computed arguments.
    #[inline(never)]
    fn bind_unusual<'a>(
        &self,
        args: &Args<'a>,
        pos: &mut [View<'a>],
        kv: &mut [View<'a>],
    ) -> Res<()> {
        let given = args.positional().len();
        let mut fits = self.more_pos || given <= self.pos.len();
        for (key, value) in args.keyed() {
            let open = self.position_of(key).filter(|&position| position >= given);
            let keyed = self.place_of(key).and_then(|place| kv.get_mut(place));
            match keyed.or_else(|| pos.get_mut(open?)) {
                Some(place) => *place = value,
                None => fits &= self.more_kv || !self.refuses(key, given),
            }
        }
        let required = self
            .pos
            .iter()
            .map(|it| it.1)
            .chain(self.kv.iter().map(|it| it.1));
        let mut names = required.zip(pos.iter().chain(&*kv));
        fits &= names.all(|(required, value)| !(required && value.is_unset()));
        if fits {
            Ok(())
        } else {
            self.check(args.to_box().view())
        }
    }

    #[inline]
    fn place_of(&self, key: View) -> Option<usize> {
        self.kv.iter().position(|(name, _)| name.matches(key))
    }

    /// The place in `pos` that a key stands for.
    fn position_of(&self, key: View) -> Option<usize> {
        let key = key.as_str().filter(|_| self.pos_by_key)?;
        self.pos.iter().position(|(name, _)| *name == key)
    }

    /// Whether a key is surplus, after so many positional items.
    fn refuses(&self, key: View, positional: usize) -> bool {
        self.place_of(key).is_none()
            && self.position_of(key).is_none_or(|at| at < positional)
            && !key.as_str().is_some_and(|key| key.starts_with('$'))
    }

    #[cold]
    fn refuse_surplus(&self, kind: &str, names: &str, given: Value, mend: &str) -> Unwind {
        let mut message = format!("{kind}=[{names}] cannot unbox {kind}=");
        if let Err(unwind) = show::excerpt(&mut message, given.view()) {
            return unwind;
        }
        let space = if names.is_empty() { "" } else { " " };
        self.refuse(&format!("{message}, try {kind}=[{names}{space}{mend}]"))
    }

    #[cold]
    fn refuse_missing_key(&self, boxed: Boxed, key: View) -> Unwind {
        let name = key.as_str().unwrap_or_default();
        let unwind = self.refuse(&format!("`{name}` is required"));
        if boxed.role() == Role::Module {
            error::add_note(&format!(
                "the module has not set `{name}`: in an import cycle, it may still be loading"
            ));
        }
        unwind
    }

    /// The message speaks to whoever wrote the pattern. The notes speak to whoever uses it.
    #[cold]
    fn note_surplus_key(&self, boxed: Boxed, name: Option<String>) {
        if boxed.role() == Role::Module {
            error::add_note(&format!(
                "to take only some of a module's names, write [kv=[{} _...]]",
                self.kv_text
            ));
        } else if let Some(name) = name.filter(|_| !self.function.is_empty()) {
            error::add_note(&format!("it has no argument `{name}` that goes by key"));
        }
    }

    #[cold]
    fn note_keyed_arguments(&self) {
        if self.function.is_empty() || self.kv.is_empty() {
            return;
        }
        let mut note = "these go only by key:".to_owned();
        for (key, _) in self.kv {
            note.extend([" `", key.view().as_str().unwrap_or_default(), "=`"]);
        }
        error::add_note(&note);
    }

    #[cold]
    fn refuse(&self, message: &str) -> Unwind {
        let unwind = error::type_error(message);
        if !self.function.is_empty() {
            error::add_note(&format!("`{}` expects {}", self.function, self.expected()));
        }
        unwind
    }

    fn expected(&self) -> String {
        match (self.pos_text, self.kv_text) {
            ("", "") => "no arguments".to_owned(),
            (pos, "") => format!("pos=[{pos}]"),
            ("", kv) => format!("kv=[{kv}]"),
            (pos, kv) => format!("pos=[{pos}] kv=[{kv}]"),
        }
    }
}
