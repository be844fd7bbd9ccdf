//! A safe face for libyaml's parser. serde_yaml has the same parser, but hides positions and raw
//! text, and with serde it lengthens a firmware's first build.

#![expect(unsafe_code, reason = "libyaml has the interface of C")]

use std::ffi::CStr;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

use libyaml_rs as sys;

pub(super) struct Event {
    pub(super) kind: Kind,
    pub(super) anchor: Option<String>,
    /// Bytes of the text, with any anchor and tag.
    pub(super) start: usize,
    pub(super) end: usize,
}

pub(super) enum Kind {
    /// With whether it is plain.
    Scalar(String, bool),
    Alias(String),
    List,
    Map,
    /// Of a list or a map.
    End,
    /// A `...`.
    Dots,
    Finish,
}

/// Why the text is not YAML.
pub(super) struct Problem {
    pub(super) at: usize,
    pub(super) message: String,
    /// Such as "while parsing a flow mapping at line 3 column 3".
    pub(super) context: Option<String>,
}

pub(super) struct Parser<'s> {
    /// From a `Box`. The parser points at itself, so it must not move.
    state: *mut sys::yaml_parser_t,
    text: PhantomData<&'s str>,
}

/// # Safety
/// `pointer` is null, or the start of a string that ends in a zero byte.
unsafe fn string(pointer: *const u8) -> Option<String> {
    if pointer as usize == 0 {
        return None;
    }
    // SAFETY: the caller has promised that.
    Some(unsafe { CStr::from_ptr(pointer.cast()) }.to_string_lossy().into_owned())
}

impl<'s> Parser<'s> {
    pub(super) fn new(text: &'s str) -> Self {
        let state = Box::into_raw(Box::<sys::yaml_parser_t>::new_uninit()).cast();
        // SAFETY: the first call fills `state`, and the text outlives it.
        unsafe {
            assert!(sys::yaml_parser_initialize(state).ok, "libyaml has no memory");
            sys::yaml_parser_set_encoding(state, sys::YAML_UTF8_ENCODING);
            sys::yaml_parser_set_input_string(state, text.as_ptr(), text.len() as u64);
        }
        Self { state, text: PhantomData }
    }

    /// After the end or a problem, each event is [`Kind::Finish`].
    pub(super) fn next(&mut self) -> Result<Event, Problem> {
        let mut slot = MaybeUninit::<sys::yaml_event_t>::uninit();
        let raw = slot.as_mut_ptr();
        loop {
            // SAFETY: `state` is live. A parse that succeeds fills `raw`, whose type tells which
            // part of the union holds. Its strings are UTF-8, since libyaml checks its input and its
            // escapes, and they are copied before it is deleted.
            let event = unsafe {
                if !sys::yaml_parser_parse(self.state, raw).ok {
                    return Err(self.problem());
                }
                let (data, none) = (&(*raw).data, std::ptr::null_mut());
                let found = match (*raw).type_ {
                    sys::YAML_SCALAR_EVENT => {
                        let scalar = &data.scalar;
                        let bytes =
                            std::slice::from_raw_parts(scalar.value, scalar.length as usize);
                        let is_plain = matches!(scalar.style, sys::YAML_PLAIN_SCALAR_STYLE);
                        Some((
                            Kind::Scalar(str::from_utf8_unchecked(bytes).to_owned(), is_plain),
                            scalar.anchor,
                        ))
                    }
                    sys::YAML_ALIAS_EVENT => {
                        Some((Kind::Alias(string(data.alias.anchor).unwrap_or_default()), none))
                    }
                    sys::YAML_SEQUENCE_START_EVENT => {
                        Some((Kind::List, data.sequence_start.anchor))
                    }
                    sys::YAML_MAPPING_START_EVENT => Some((Kind::Map, data.mapping_start.anchor)),
                    sys::YAML_SEQUENCE_END_EVENT | sys::YAML_MAPPING_END_EVENT => {
                        Some((Kind::End, none))
                    }
                    sys::YAML_DOCUMENT_END_EVENT if !data.document_end.implicit => {
                        Some((Kind::Dots, none))
                    }
                    sys::YAML_STREAM_END_EVENT | sys::YAML_NO_EVENT => Some((Kind::Finish, none)),
                    _ => None,
                };
                let (start, end) =
                    ((*raw).start_mark.index as usize, (*raw).end_mark.index as usize);
                let event =
                    found.map(|(kind, anchor)| Event { kind, anchor: string(anchor), start, end });
                sys::yaml_event_delete(raw);
                event
            };
            if let Some(event) = event {
                return Ok(event);
            }
        }
    }

    fn problem(&self) -> Problem {
        // SAFETY: `state` is live, and its two messages are null or static strings.
        let (state, message, context) = unsafe {
            let state = &*self.state;
            (state, string(state.problem.cast()), string(state.context.cast()))
        };
        let (at, mark) = (state.problem_mark.index.max(state.problem_offset), state.context_mark);
        let context = context.map(|context| match mark.index {
            index if index == 0 || index == at => context,
            _ => format!("{context} at line {} column {}", mark.line + 1, mark.column + 1),
        });
        Problem { at: at as usize, message: message.unwrap_or_default(), context }
    }
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        // SAFETY: `new` made both the parser and its box, and nothing uses them after this.
        unsafe {
            sys::yaml_parser_delete(self.state);
            drop(Box::from_raw(self.state.cast::<MaybeUninit<sys::yaml_parser_t>>()));
        }
    }
}
