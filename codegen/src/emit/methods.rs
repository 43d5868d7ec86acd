//! A struct of constants, and the methods on lanes that read them.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Body, argument, count, documentation, nested};
use super::formulas::{Formulas, Stages};
use super::lowering::Lowering;
use super::names::{Namer, identifier};
use crate::algebra::TooLarge;
use crate::expression::{Id, Node, Symbol, to_f64};
use crate::model::ModelFile;

/// The most distinct subexpressions in one struct's methods, which bounds the time to compile them.
const MAX_EXPRESSIONS: usize = 20_000;

pub(super) struct Writer<'a> {
    lowering: &'a Lowering,
    stages: &'a Stages,
    /// The symbols and the names of the parameters, and the symbols of the point.
    parameters: Vec<(Id, String)>,
    point: &'a [Id],
    from: &'a [Id],
    to: &'a [Id],
    fields: Vec<(Id, String)>,
    namer: Namer,
}

impl<'a> Writer<'a> {
    /// A writer for `formulas`, which must be complete, unless they are too large to compile.
    pub fn new(
        model: &ModelFile,
        formulas: &'a mut Formulas<'_>,
        stages: &'a Stages,
    ) -> Result<Self, TooLarge> {
        let Formulas { lowering, system, names, from, to, .. } = formulas;
        let symbol = |(i, name): (usize, &String)| {
            (lowering.graph.symbol(Symbol::Parameter(i)), name.clone())
        };
        let parameters = names.parameters.iter().enumerate().map(symbol).collect();
        let point = if model.is_linear() { &[] } else { &system.point[..] };
        lowering.hints.extend(point.iter().copied().zip(names.states.iter().cloned()));
        system.ring.check()?;
        let fits =
            |node: &Node| !matches!(node, Node::Number(number) if !to_f64(number).is_finite());
        if lowering.graph.len() > MAX_EXPRESSIONS || !lowering.graph.nodes().all(fits) {
            return Err(TooLarge);
        }
        let (fields, namer) = (Vec::new(), Namer::default());
        Ok(Self { lowering, stages, parameters, point, from, to, fields, namer })
    }

    /// A body for `roots` that finds its constants in fields of the struct.
    fn body(&mut self, roots: &[Id]) -> Body<'a> {
        let mut body = Body::new(&self.lowering.graph, &self.lowering.hints, roots, true);
        for id in body.constants() {
            let place = self.fields.iter().position(|field| field.0 == id).unwrap_or_else(|| {
                let parameter =
                    self.parameters.iter().find(|entry| entry.0 == id).map(|entry| &entry.1);
                let own =
                    parameter.or(self.lowering.hints.get(&id).filter(|_| self.point.contains(&id)));
                let wanted = own.cloned().unwrap_or_else(|| format!("k{}", self.fields.len() + 1));
                self.fields.push((id, self.namer.unique(&wanted)));
                self.fields.len() - 1
            });
            let field = identifier(&self.fields[place].1);
            body.give(id, quote!(self.#field));
        }
        body
    }

    pub fn constants(&mut self, roots: &[Id]) -> Vec<TokenStream> {
        self.body(roots).finish()
    }

    /// A method on lanes, with these `arguments`, that returns `roots` as nested arrays.
    pub fn method(
        &mut self,
        (name, purpose): (&str, &str),
        arguments: &[&str],
        (roots, shape): (&[Id], &[usize]),
        output: TokenStream,
    ) -> TokenStream {
        let (mut body, graph, stages) = (self.body(roots), &self.lowering.graph, self.stages);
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
        let denominator = self.constants(&stages.denominator);
        let (constructor, name) = (self.constructor(), identifier(name));
        let fields = self.fields.iter().map(|field| identifier(&field.1));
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

    fn constructor(&self) -> TokenStream {
        let roots: Vec<Id> = self.fields.iter().map(|field| field.0).collect();
        let mut body = Body::new(&self.lowering.graph, &self.lowering.hints, &roots, false);
        let mut is_read = false;
        for (id, name) in &self.parameters {
            let field = identifier(name);
            is_read |= body.give(*id, quote!(parameters.#field));
        }
        let parameters = argument("parameters", is_read);
        let point = argument("point", body.unpack("point", self.point, |name| name));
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
