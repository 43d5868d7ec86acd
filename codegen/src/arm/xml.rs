//! XML whose elements know where they are, and say what is wrong with them.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Error;
use crate::source::{Source, Span};

/// How deep elements may nest. Robot descriptions need under ten levels.
const MAX_DEPTH: usize = 64;

/// The greatest size of a number, far below where its square overflows.
const MAX_NUMBER: f64 = 1e30;

const EXPAND: &str = "this is an unexpanded xacro file; make a URDF of it with `xacro robot.urdf.xacro > robot.urdf`";

/// An element, without its text.
pub(super) struct Element<'a> {
    source: &'a Source,
    /// Its opening tag.
    span: Span,
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Self>,
}

impl<'a> Element<'a> {
    /// The root of `source`, which must be `<robot>`. No entity but XML's own five is expanded.
    pub(super) fn robot(source: &'a Source) -> Result<Self, Error> {
        let (mut reader, mut open) = (Reader::from_str(source.text()), Vec::<Self>::new());
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let place = reader.error_position() as usize;
                source.error_at(place..place, format!("invalid XML: {cause}"))
            })?;
            let span = start..reader.buffer_position() as usize;
            let closed = match event {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(source.error_at(
                        span,
                        format!("elements nest deeper than the limit of {MAX_DEPTH}"),
                    ));
                }
                Event::Start(tag) => {
                    open.push(Self::new(source, span, &tag)?);
                    continue;
                }
                Event::Empty(tag) => Some(Self::new(source, span, &tag)?),
                Event::End(_) => open.pop(),
                Event::DocType(_)
                    if source
                        .text()
                        .get(span.clone())
                        .is_none_or(|text| text.contains("<!ENTITY")) =>
                {
                    return Err(source.error_at(
                        span,
                        "XML entities are not expanded; write their values in place",
                    ));
                }
                Event::Eof => {
                    let unclosed =
                        |last: &Self| last.error(format!("`<{}>` is never closed", last.name));
                    return Err(open.last().map_or_else(
                        || source.error("the file has no `<robot>` element"),
                        unclosed,
                    ));
                }
                _ => continue,
            };
            match (closed, open.last_mut()) {
                (Some(root), None) if root.name == "robot" => {
                    return root.refuse_macros().map(|()| root);
                }
                (Some(root), None) => {
                    return Err(root.error(format!(
                        "the outermost element is `<{}>`; it must be `<robot>`",
                        root.name
                    )));
                }
                (Some(child), Some(parent)) => parent.children.push(child),
                (None, _) => {}
            }
        }
    }

    fn new(source: &'a Source, span: Span, tag: &BytesStart<'_>) -> Result<Self, Error> {
        let name = tag.name().0.to_owned();
        let mut element = Self { source, span, name, attributes: Vec::new(), children: Vec::new() };
        for attribute in tag.attributes() {
            let attribute =
                attribute.map_err(|cause| element.error(format!("invalid XML: {cause}")))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|cause| element.error(format!("invalid XML: {cause}")))?;
            element.attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(element)
    }

    /// A macro could stand for any part of the robot, unless it is where nothing is read.
    fn refuse_macros(&self) -> Result<(), Error> {
        match self.name.as_str() {
            "visual" | "inertial" | "material" | "gazebo" | "transmission" | "ros2_control" => {
                Ok(())
            }
            name if name.starts_with("xacro:") => Err(self.error(EXPAND)),
            _ => self.children.iter().try_for_each(Self::refuse_macros),
        }
    }

    /// A fault of this element.
    pub(super) fn error(&self, cause: impl ToString) -> Error {
        self.source.error_at(self.span.clone(), cause)
    }

    /// The children of this name.
    pub(super) fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first child of this name.
    pub(super) fn child(&self, name: &'static str) -> Option<&Self> {
        self.all(name).next()
    }

    /// The first child of this name, which must be there.
    pub(super) fn require_child(&self, name: &'static str) -> Result<&Self, Error> {
        self.child(name)
            .ok_or_else(|| self.error(format!("`<{}>` is missing its `<{name}>`", self.name)))
    }

    /// The value of an attribute, if it is there.
    pub(super) fn get(&self, key: &str) -> Result<Option<&str>, Error> {
        match self.attributes.iter().find(|entry| entry.0 == key) {
            Some((_, value)) if value.contains("${") || value.contains("$(") => {
                Err(self.error(EXPAND))
            }
            entry => Ok(entry.map(|entry| entry.1.as_str())),
        }
    }

    /// The value of an attribute that must be there.
    pub(super) fn require(&self, key: &str) -> Result<&str, Error> {
        self.get(key)?.ok_or_else(|| {
            self.error(format!("`<{}>` is missing the attribute `{key}`", self.name))
        })
    }

    /// An attribute of `N` numbers, or `default` if there is one and the attribute is missing.
    pub(super) fn numbers<const N: usize>(
        &self,
        key: &str,
        default: Option<[f64; N]>,
    ) -> Result<[f64; N], Error> {
        if let (None, Some(default)) = (self.get(key)?, default) {
            return Ok(default);
        }
        let number = |word: &str| word.parse().ok().filter(|value: &f64| value.abs() <= MAX_NUMBER);
        let text = self.require(key)?;
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| {
            let wanted = if N == 1 {
                "a finite number".to_owned()
            } else {
                format!("{N} finite numbers with spaces between")
            };
            self.error(format!(
                "`{key}` needs {wanted}, not `{}`",
                text.chars().take(60).collect::<String>()
            ))
        })
    }

    /// An attribute of one number, as for [`numbers`](Self::numbers).
    pub(super) fn number(&self, key: &str, default: Option<f64>) -> Result<f64, Error> {
        Ok(self.numbers(key, default.map(|value| [value]))?[0])
    }
}
