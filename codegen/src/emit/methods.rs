//! A struct of constants, and the methods on lanes that read them.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::body::{Body, argument, count, documentation, nested};
use super::constants::spelled;
use super::formulas::{Formulas, Stages};
use super::lowering::Lowering;
use super::names::{Namer, identifier};
use crate::algebra::TooLarge;
use crate::explain::Notation;
use crate::expression::{Id, Node, Symbol, to_f64};
use crate::model::ModelFile;

/// The most distinct subexpressions in one struct's methods, which bounds the time to compile them.
const MAX_EXPRESSIONS: usize = 20_000;

/// The most characters of a constant's formula that are shown above its field.
const LONGEST_NOTE: usize = 200;

pub(super) struct Writer<'a> {
    model: &'a ModelFile,
    lowering: &'a Lowering,
    stages: &'a Stages,
    /// The symbols and the names of the parameters, and the symbols of the point.
    parameters: Vec<(Id, String)>,
    point: &'a [Id],
    from: &'a [Id],
    to: &'a [Id],
    /// The names of both, by their symbols.
    symbols: HashMap<Id, String>,
    fields: Vec<(Id, String)>,
    namer: Namer,
}

impl<'a> Writer<'a> {
    /// A writer for `formulas`, which must be complete, unless they are too large to compile.
    pub fn new(
        model: &'a ModelFile,
        formulas: &'a mut Formulas<'_>,
        stages: &'a Stages,
    ) -> Result<Self, TooLarge> {
        let Formulas { lowering, system, names, from, to, .. } = formulas;
        let symbol = |(i, name): (usize, &String)| {
            (lowering.graph.symbol(Symbol::Parameter(i)), name.clone())
        };
        let parameters: Vec<_> = names.parameters.iter().enumerate().map(symbol).collect();
        let point = if model.is_linear() { &[] } else { &system.point[..] };
        let states = point.iter().copied().zip(names.states.iter().cloned());
        lowering.hints.extend(states.clone());
        let symbols = parameters.iter().cloned().chain(states).collect();
        system.ring.check()?;
        let fits =
            |node: &Node| !matches!(node, Node::Number(number) if !to_f64(number).is_finite());
        if lowering.graph.len() > MAX_EXPRESSIONS || !lowering.graph.nodes().all(fits) {
            return Err(TooLarge);
        }
        let (fields, namer) = (Vec::new(), Namer::default());
        Ok(Self { model, lowering, stages, parameters, point, from, to, symbols, fields, namer })
    }

    /// A body for `roots` that finds its constants in fields of the struct. A field is named
    /// after its formula, or if that is long, after what it first serves: at least this `purpose`.
    fn body(&mut self, roots: &[Id], purpose: &str) -> Body<'a> {
        let Lowering { graph, hints, .. } = self.lowering;
        let mut body = Body::new(graph, hints, roots, true);
        for id in body.constants() {
            let place = self.fields.iter().position(|field| field.0 == id).unwrap_or_else(|| {
                let wanted = spelled(graph, &self.symbols, id).unwrap_or_else(|| {
                    format!("{}_factor", body.first_named_reader(id).unwrap_or(purpose))
                });
                self.fields.push((id, self.namer.unique(&wanted)));
                self.fields.len() - 1
            });
            let field = identifier(&self.fields[place].1);
            body.give(id, quote!(self.#field));
        }
        body
    }

    pub fn constants(&mut self, roots: &[Id], purpose: &str) -> Vec<TokenStream> {
        self.body(roots, purpose).finish()
    }

    /// A method on lanes, with these `arguments`, that returns `roots` as nested arrays.
    pub fn method(
        &mut self,
        (name, purpose): (&str, &str),
        arguments: &[&str],
        (roots, shape): (&[Id], &[usize]),
        output: TokenStream,
    ) -> TokenStream {
        let (mut body, graph, stages) = (self.body(roots, name), &self.lowering.graph, self.stages);
        // A constant result borrows its width from the last argument.
        let last = arguments[arguments.len() - 1];
        let has_constant = roots.iter().any(|&root| !graph.varies(root));
        let mut signature = Vec::new();
        for &name in arguments {
            let array = |items: &[Id]| (count(items.len()), items.to_vec());
            let (length, items) = match name {
                "from" => array(self.from),
                "to" => array(self.to),
                "terms" => array(&stages.gains),
                _ => array(&stages.coefficient_variables),
            };
            let (is_read, kind) = match name {
                "tau" => (body.give(self.lowering.duration, quote!(tau)), quote!(L)),
                "terms" => (
                    body.unpack(name, &items, |gain| quote!([_, #gain])),
                    quote!(&[[L; 2]; #length]),
                ),
                _ => (body.unpack(name, &items, |name| name), quote!(&[L; #length])),
            };
            let name = argument(name, is_read || (has_constant && name == last));
            signature.push(quote!(#name: #kind));
        }
        let like = identifier(last);
        let like = if last == "tau" { quote!(#like) } else { quote!(#like[0]) };
        let mut zero = TokenStream::new();
        let widen = |(result, &root): (TokenStream, &Id)| match root {
            Id::ZERO => {
                zero = quote!(let zero = #like.splat(0.0););
                quote!(zero)
            }
            _ if graph.varies(root) => result,
            _ => quote!(#like.splat(#result)),
        };
        let results: Vec<_> = body.finish().into_iter().zip(roots).map(widen).collect();
        let documentation = documentation(&format!("{purpose} Operations: {}.", body.operations));
        let (name, statements, result) =
            (identifier(name), body.statements, nested(&results, shape));
        quote! {
            #documentation
            #[inline(always)]
            fn #name<L: Lane>(&self, #(#signature),*) -> #output {
                #statements
                #zero
                #result
            }
        }
    }

    /// The struct, its constructor and its cost. Every other method must have been written.
    pub fn objective(mut self, (name, purpose): (&str, &str), degree: usize) -> TokenStream {
        let stages = self.stages;
        let [n, coefficient_count, order, squares, stationary, pole] = [
            self.from.len(),
            stages.coefficients.len(),
            stages.numerator.len(),
            stages.gains.len(),
            degree + 1,
            stages.pole,
        ]
        .map(count);
        let coefficients = self.method(
            ("coefficients", "The coefficients in τ of the residuals ρ."),
            &["from", "to"],
            (&stages.coefficients, &[]),
            quote!([L; #coefficient_count]),
        );
        let numerator = self.method(
            ("numerator", "The numerator of c(τ), from the constant term up."),
            &["coefficients"],
            (&stages.numerator, &[]),
            quote!([L; #order]),
        );
        let terms = self.method(
            ("terms", "Each residual ρ and its gain ρ / D."),
            &["coefficients", "tau"],
            (&stages.terms, &[2]),
            quote!([[L; 2]; #squares]),
        );
        let denominator = self.constants(&stages.denominator, "denominator");
        let (constructor, name) = (self.constructor(), identifier(name));
        let notation = Notation { model: self.model, graph: &self.lowering.graph, time: "τ" };
        let fields = self.fields.iter().map(|(id, name)| {
            let (formula, name) = (notation.expression(*id), identifier(name));
            let is_shown =
                !self.symbols.contains_key(id) && formula.chars().count() <= LONGEST_NOTE;
            let note = is_shown.then(|| documentation(&format!("`{formula}`")));
            quote!(#note #name)
        });
        let documentation = documentation(&format!("The constants in the formulas of {purpose}."));
        quote! {
            #documentation
            #[doc(hidden)]
            #[derive(Clone, Copy, Debug)]
            pub struct #name { #(#fields: f64),* }

            impl Objective<#n> for #name {
                type Parameters = Parameters;
                type Coefficients<L: Lane> = [L; #coefficient_count];
                type Numerator<L: Lane> = [L; #order];
                type Stationary<L: Lane> = [L; #stationary];
                type Terms<L: Lane> = [[L; 2]; #squares];
                const POLE: usize = #pole;
                #constructor
                #coefficients
                #numerator
                #[doc = " The denominator of c(τ), without its factor τ^POLE."]
                #[inline(always)]
                fn denominator(&self) -> impl AsRef<[f64]> { [#(#denominator),*] }
                #terms
            }
        }
    }

    /// A body on doubles that starts from the parameters and the point, and those two arguments.
    fn plain_body(&self, roots: &[Id]) -> (Body<'a>, [Ident; 2]) {
        let Lowering { graph, hints, .. } = self.lowering;
        let mut body = Body::new(graph, hints, roots, false);
        let mut is_read = false;
        for (id, name) in &self.parameters {
            let field = identifier(name);
            is_read |= body.give(*id, quote!(parameters.#field));
        }
        let point = argument("point", body.unpack("point", self.point, |name| name));
        body.name_temporaries(|id| {
            let field = self.fields.iter().find(|field| field.0 == id);
            field.map(|field| field.1.clone()).or_else(|| spelled(graph, &self.symbols, id))
        });
        (body, [argument("parameters", is_read), point])
    }

    /// The public function that gives these `entries` of G(τ).
    pub fn gramian(&self, entries: &[Id]) -> TokenStream {
        let (mut body, [parameters, point]) = self.plain_body(entries);
        body.give(self.lowering.duration, quote!(tau));
        let (result, n) = (nested(&body.finish(), &[self.from.len()]), count(self.from.len()));
        let (point, about) = match self.model.is_linear() {
            true => (None, ""),
            false => {
                (Some(quote!(#point: &[f64; #n],)), "\nThe model is linearised about `point`.")
            }
        };
        let (statements, operations) = (body.statements, body.operations);
        let documentation = documentation(&format!(
            "The Gramian G(τ): moving the state by e in the time `tau` takes the effort eᵀG⁻¹e.\
             {about} Operations: {operations}."
        ));
        quote! {
            #documentation
            #[inline]
            pub fn gramian(#parameters: &Parameters, #point tau: f64) -> [[f64; #n]; #n] {
                #statements
                #result
            }
        }
    }

    fn constructor(&self) -> TokenStream {
        let roots: Vec<Id> = self.fields.iter().map(|field| field.0).collect();
        let (mut body, [parameters, point]) = self.plain_body(&roots);
        let fields = body.finish().into_iter().zip(&self.fields).map(|(value, (_, name))| {
            let field = identifier(name);
            if value.to_string() == *name { value } else { quote!(#field: #value) }
        });
        let documentation = documentation(&format!("Operations: {}.", body.operations));
        let (n, statements) = (count(self.from.len()), &body.statements);
        quote! {
            #documentation
            #[inline]
            fn new(#parameters: &Parameters, #point: &[f64; #n]) -> Self {
                #statements
                Self { #(#fields),* }
            }
        }
    }
}
