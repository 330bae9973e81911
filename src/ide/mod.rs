//! The format as tools and people look it up. All of it comes from the schema, and none of it
//! knows a protocol.

mod catalog;
pub(crate) mod form;
mod json;
#[cfg(test)]
mod manual;
pub(crate) mod text;
mod wording;

pub(crate) use json::schema_json;

#[cfg(test)]
mod tests;
