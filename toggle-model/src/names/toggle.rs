//! A toggle as expressions and gates know it.

use crate::expr::Operand;
use crate::{Decl, Row, ToggleId};

/// What a name of `defaults.yaml` is. The rest is in its [`Declaration`](crate::Declaration).
#[derive(Debug, Clone)]
pub struct Toggle {
    /// `NAME`, without parameters.
    pub name: String,
    /// `DECL`. For the field of a `RECORD_LIST`, that of the list of its values in all rows.
    pub decl: Decl,
    /// What it is made of, or is a part of.
    pub structure: Structure,
    /// `OPTIONAL`.
    pub is_optional: bool,
    /// `DEPRECATED`: what to do instead.
    pub deprecated: Option<String>,
    pub(crate) handle: Handle,
    /// Whether it is a `VAR` or follows one in some characterization.
    pub(crate) follows_var: bool,
    /// What a symbol's values and `CHOICES` name, in any characterization.
    pub(crate) operands: Vec<Operand>,
}

/// What a toggle is made of, or is a part of.
#[derive(Debug, Clone)]
pub enum Structure {
    /// It stands alone.
    Single,
    /// Its `NAME` has parentheses, with these parameters.
    Function(Vec<String>),
    /// It is a record, or a list of them, with these fields.
    Record(Vec<ToggleId>),
    /// It is the field of a record.
    Field(RecordField),
    /// It is the option of a dependency, and its name is `package/OPTION`.
    Dependency,
}

/// What ties an option to its record.
#[derive(Debug, Clone)]
pub struct RecordField {
    /// The record.
    pub record: ToggleId,
    /// Its `DECL` within one record.
    pub decl: Decl,
    /// Whether the record is a `RECORD_LIST`, so that the option is a list with an entry for each row.
    pub is_in_list: bool,
}

/// Whether a toggle is a handle in Rust.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Handle {
    No,
    /// It is one whatever it reads.
    Own,
    /// It reads one in some characterization. A function stays a function.
    Follower,
}

impl Toggle {
    pub(crate) fn new(name: String, decl: Decl, structure: Structure) -> Self {
        Self {
            name,
            decl,
            structure,
            is_optional: false,
            deprecated: None,
            handle: Handle::No,
            follows_var: false,
            operands: Vec::new(),
        }
    }

    /// The parameters in `NAME`, if it has parentheses.
    pub fn parameters(&self) -> Option<&[String]> {
        match &self.structure {
            Structure::Function(parameters) => Some(parameters),
            _ => None,
        }
    }

    /// If it is a record, the options that are its fields.
    pub fn fields(&self) -> &[ToggleId] {
        match &self.structure {
            Structure::Record(fields) => fields,
            _ => &[],
        }
    }

    /// If it is the field of a record.
    pub fn field(&self) -> Option<&RecordField> {
        match &self.structure {
            Structure::Field(field) => Some(field),
            _ => None,
        }
    }

    /// The package, and the name there, if this is the option of a dependency.
    pub fn dependency(&self) -> Option<(&str, &str)> {
        match self.structure {
            Structure::Dependency => self.name.split_once('/'),
            _ => None,
        }
    }

    /// The `RECORD_LIST` that it is a field of.
    pub fn record_list(&self) -> Option<ToggleId> {
        Some(self.field().filter(|field| field.is_in_list)?.record)
    }

    /// The row that has its entry of this index, if it is the field of a `RECORD_LIST`.
    pub(crate) fn row(&self, index: usize) -> Option<Row> {
        Some(Row { list: self.record_list()?, index })
    }

    /// Whether it is the field of a `RECORD_LIST` that has a list in each row.
    pub fn is_list_of_lists(&self) -> bool {
        self.field().is_some_and(|field| field.is_in_list && field.decl.is_list())
    }

    /// Whether it is a number or text that some board may not have.
    pub fn may_be_absent(&self) -> bool {
        (self.is_optional && !self.decl.is_list())
            || (self.decl.ty().is_some() && self.field().is_some())
    }

    /// Whether it has one value or list that can be given by itself.
    pub(crate) fn has_own_value(&self) -> bool {
        match &self.structure {
            Structure::Single => self.decl != Decl::Custom,
            Structure::Field(field) => !field.is_in_list,
            Structure::Function(_) | Structure::Record(_) | Structure::Dependency => false,
        }
    }

    /// Its name, with its parameters if it has any.
    pub fn signature(&self) -> String {
        match self.parameters() {
            Some(parameters) => format!("{}({})", self.name, parameters.join(", ")),
            None => self.name.clone(),
        }
    }

    /// Whether it is `TESTING` or `PRODUCTION`, which describe the build rather than the product.
    pub fn is_mode(&self) -> bool {
        matches!(self.name.as_str(), "TESTING" | "PRODUCTION")
    }
}
