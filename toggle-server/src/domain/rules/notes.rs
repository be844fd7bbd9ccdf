//! Release notes, and who sees which.

use std::cmp::Reverse;

use serde_json::json;

use crate::domain::change::Change;
use crate::domain::environment::Environment;
use crate::domain::fleet::Fleet;
use crate::domain::plan::Plan;
use crate::domain::records::{Note, Toggle};
use crate::domain::refusal::{Refusal, Result, limit};
use crate::domain::time::Time;

/// For each field, `None` keeps it and empty text clears it.
#[derive(Default)]
pub struct NoteEdit {
    pub title: Option<String>,
    pub body: Option<String>,
    pub feature: Option<String>,
}

impl Plan<'_> {
    /// Gives its id.
    pub fn add_note(&mut self, edit: NoteEdit) -> Result<i64> {
        let id = self.fleet.last_note + 1;
        let note = Note { id, title: String::new(), body: None, feature: None, created: self.now };
        self.put_note(note, edit, "release_note.create").map(|()| id)
    }

    pub fn edit_note(&mut self, id: i64, edit: NoteEdit) -> Result<()> {
        self.put_note(self.note(id)?, edit, "release_note.edit")
    }

    pub fn delete_note(&mut self, id: i64) -> Result<()> {
        self.record(Change::DeleteNote(id), "release_note.delete", self.note(id)?.to_json());
        Ok(())
    }

    /// Keeps the notes of a toggle that is being deleted, as notes of no toggle.
    pub(super) fn detach_notes(&mut self, toggle: &Toggle) {
        let fleet = self.fleet;
        let is_its = |note: &&Note| {
            note.feature.as_ref().and_then(|feature| fleet.in_any_case(feature)) == Some(toggle)
        };
        for note in fleet.notes.values().filter(is_its) {
            self.changes.push(Change::PutNote(Note { feature: None, ..note.clone() }));
        }
    }

    fn note(&self, id: i64) -> Result<Note> {
        let note = self.fleet.notes.get(&id).cloned();
        note.ok_or_else(|| Refusal::NotFound(format!("there is no release note {id}")))
    }

    fn put_note(&mut self, old: Note, edit: NoteEdit, event: &str) -> Result<()> {
        let field = |what, new: Option<String>, old: Option<String>, most| {
            let text = new.or(old).unwrap_or_default().trim().to_owned();
            limit(what, &text, most).map(|()| Some(text).filter(|text| !text.is_empty()))
        };
        let note = Note {
            title: field("the title", edit.title, Some(old.title), 200)?
                .ok_or_else(|| Refusal::Invalid("a release note needs a title".to_owned()))?,
            body: field("the body", edit.body, old.body, 20_000)?,
            feature: field("the feature", edit.feature, old.feature, 255)?,
            ..old
        };
        self.record(Change::PutNote(note.clone()), event, note.to_json());
        Ok(())
    }
}

impl Note {
    pub fn to_json(&self) -> serde_json::Value {
        json!({ "id": self.id, "title": self.title, "body": self.body, "feature": self.feature })
    }
}

impl Fleet {
    /// The notes that a unit sees: first those of toggles that only some units have, then the rest
    /// by when they came on, as far back as `from`. Notes without a toggle stay together.
    pub fn notes_for(
        &self,
        environment: &Environment,
        unit: &str,
        from: Time,
        now: Time,
    ) -> Vec<&Note> {
        let general = self.notes.values().filter(|note| note.feature.is_none());
        let newest_general = general.map(|note| note.created).max();
        let released = |note: &Note| {
            let Some(feature) = &note.feature else { return newest_general };
            let toggle = self.in_any_case(feature).filter(|it| environment.is_on(it, unit, now))?;
            let setting = environment.setting(toggle).1;
            let at = if setting.phase(now).is_partial() { Time(i64::MAX) } else { setting.on_at() };
            (at >= from).then_some(at)
        };
        let mut notes: Vec<_> =
            self.notes.values().filter_map(|note| Some((released(note)?, note))).collect();
        notes.sort_by_key(|(at, note)| Reverse((*at, note.feature.is_some(), note.id)));
        notes.into_iter().map(|(_, note)| note).collect()
    }
}
