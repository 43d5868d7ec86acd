//! The part of a module that every model has: its parameters, its equations and its names.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Body, argument, count, documentation, literal, nested};
use super::names::{Names, identifier};
use super::script;
use crate::expression::{Graph, Id, Symbol};
use crate::model::ModelFile;

struct Writer<'a> {
    model: &'a ModelFile,
    names: &'a Names,
    graph: Graph,
    hints: HashMap<Id, String>,
    states: Vec<Id>,
    inputs: Vec<Id>,
    parameters: Vec<Id>,
}

/// The items for users, and those for the planner. `method` says how the model is steered.
pub(super) fn items(
    model: &ModelFile,
    names: &Names,
    method: Option<TokenStream>,
) -> [TokenStream; 2] {
    let (mut graph, mut hints) = (model.graph.clone(), HashMap::new());
    let mut symbols = |names: &[String], kind: fn(usize) -> Symbol| -> Vec<Id> {
        let ids: Vec<Id> = (0..names.len()).map(|i| graph.symbol(kind(i))).collect();
        hints.extend(ids.iter().copied().zip(names.iter().cloned()));
        ids
    };
    let states = symbols(&names.states, Symbol::State);
    let inputs = symbols(&names.inputs, Symbol::Input);
    let parameters = symbols(&names.parameters, Symbol::Parameter);
    for ((_, id), name) in model.definitions.iter().zip(&names.definitions) {
        hints.entry(*id).or_insert(name.clone());
    }
    let writer = Writer { model, names, graph, hints, states, inputs, parameters };
    [writer.public_items(), writer.implementation(method)]
}

impl Writer<'_> {
    /// A body that computes `roots`, and whether it reads the parameters, which are `owner`'s.
    fn body(&self, roots: &[Id], owner: &str) -> (Body<'_>, bool) {
        let (mut body, owner) =
            (Body::new(&self.graph, &self.hints, roots, false), identifier(owner));
        let mut is_read = false;
        for (&id, name) in self.parameters.iter().zip(&self.names.parameters) {
            let field = identifier(name);
            is_read |= body.give(id, quote!(#owner.#field));
        }
        (body, is_read)
    }

    /// A public function of the parameters, a state and an input.
    fn function(
        &self,
        (name, purpose): (&str, &str),
        roots: &[Id],
        output: TokenStream,
        arrange: impl Fn(&[TokenStream]) -> TokenStream,
    ) -> TokenStream {
        let (mut body, is_read) = self.body(roots, "parameters");
        let parameters = argument("parameters", is_read);
        let state = argument("state", body.unpack("state", &self.states, |name| name));
        let input = argument("input", body.unpack("input", &self.inputs, |name| name));
        let (name, result) = (identifier(name), arrange(&body.finish()));
        let (n, m, statements) =
            (count(self.states.len()), count(self.inputs.len()), body.statements);
        let documentation = documentation(&format!("{purpose} Operations: {}.", body.operations));
        quote! {
            #documentation
            #[inline]
            pub fn #name(#parameters: &Parameters, #state: &[f64; #n], #input: &[f64; #m]) -> #output {
                #statements
                #result
            }
        }
    }

    fn public_items(&self) -> TokenStream {
        let ModelFile { parameters, rates, by_state, by_input, .. } = self.model;
        let (states, inputs) = (self.states.len(), self.inputs.len());
        let (n, m) = (count(states), count(inputs));
        let fields: Vec<_> = self.names.parameters.iter().map(|name| identifier(name)).collect();
        let notes = parameters.iter().enumerate().map(|(k, (name, value))| {
            let follows = self.model.followers.iter().any(|follower| follower.0 == k);
            let note = if follows { " See [`followed`](Self::followed)." } else { "" };
            format!(" `{name}`, by default {value:?}.{note}")
        });
        let followed = self.followed();
        let defaults = parameters.iter().map(|entry| literal(entry.1));
        let rate =
            self.function(("rate", "The rate ẋ = f(x, u)."), rates, quote!([f64; #n]), |all| {
                nested(all, &[])
            });
        let jacobians = self.function(
            ("jacobians", "The Jacobians ∂f/∂x and ∂f/∂u."),
            &[&by_state[..], by_input].concat(),
            quote!(([[f64; #n]; #n], [[f64; #m]; #n])),
            |all| {
                let (a, b) = all.split_at(states * states);
                let (a, b) = (nested(a, &[states]), nested(b, &[inputs]));
                quote!((#a, #b))
            },
        );
        quote! {
            #[doc = " The model's parameters."]
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub struct Parameters { #(#[doc = #notes] pub #fields: f64),* }

            impl Default for Parameters {
                fn default() -> Self { Self { #(#fields: #defaults),* } }
            }

            #followed

            #[doc = " The model at its default parameters, for the planners."]
            pub fn model() -> Model {
                Model::generated::<Parameters, _, _>().expect("the build has checked the default parameters")
            }

            #rate
            #jacobians
        }
    }

    /// The method that works out the parameters whose defaults use others, if there are any.
    fn followed(&self) -> Option<TokenStream> {
        let steps = self.model.followers.iter().map(|&(k, default)| {
            let (field, (statements, value)) =
                (identifier(&self.names.parameters[k]), self.method(&[default]));
            quote!(#statements self.#field = #(#value)*;)
        });
        (!self.model.followers.is_empty()).then(|| quote! {
            impl Parameters {
                #[doc = " These parameters, with those whose defaults use others worked out again."]
                #[must_use]
                pub fn followed(mut self) -> Self {
                    #(#steps)*
                    self
                }
            }
        })
    }

    /// A method that gives these `weights` of the inputs.
    fn weights(&self, name: &str, weights: &[Id]) -> TokenStream {
        let (name, m, (statements, entries)) =
            (identifier(name), self.inputs.len(), self.method(weights));
        let (matrix, m) = (nested(&entries, &[m]), count(m));
        quote! {
            fn #name(&self) -> [[f64; #m]; #m] {
                #statements
                #matrix
            }
        }
    }

    /// The statements and the results of a method that computes `roots`.
    fn method(&self, roots: &[Id]) -> (TokenStream, Vec<TokenStream>) {
        let mut body = self.body(roots, "self").0;
        let results = body.finish();
        (body.statements, results)
    }

    fn bounds(&self) -> TokenStream {
        let ends: Vec<Id> = self.model.bounds.iter().flatten().flatten().copied().collect();
        if ends.is_empty() {
            return TokenStream::new();
        }
        let (statements, results) = self.method(&ends);
        let mut results = results.into_iter();
        let mut end = |end: Option<Id>, open| end.and_then(|_| results.next()).unwrap_or(open);
        let bounded = self.model.bounds.iter().enumerate().filter(|entry| *entry.1 != [None; 2]);
        let entries = bounded.map(|(channel, &[low, high])| {
            let (low, high) =
                (end(low, quote!(f64::NEG_INFINITY)), end(high, quote!(f64::INFINITY)));
            let channel = count(channel);
            quote!((#channel, [#low, #high]))
        });
        quote! {
            fn bounds(&self) -> impl IntoIterator<Item = (usize, [f64; 2])> {
                #statements
                [#(#entries),*]
            }
        }
    }

    fn implementation(&self, method: Option<TokenStream>) -> TokenStream {
        let ModelFile { name, states, inputs, parameters, .. } = self.model;
        let (n, m) = (count(states.len()), count(inputs.len()));
        let indices = |indices: &[usize]| indices.iter().map(|&i| count(i)).collect::<Vec<_>>();
        let (position, angles) = (indices(&self.model.position), indices(&self.model.angles));
        let (labels, linear) = (parameters.iter().map(|entry| &entry.0), self.model.is_linear());
        let fields: Vec<_> = self.names.parameters.iter().map(|name| identifier(name)).collect();
        let (cost, script) = (&self.model.cost, script::method(&self.model.script));
        let stand_in = cost.stand_in.as_ref().map(|own| self.weights("steering_weights", own));
        let inexact = (stand_in.is_some() || cost.running != Id::ZERO).then(|| {
            quote!(
                const STEERS_BY_TRUE_COST: bool = false;
            )
        });
        let (before_penalty, penalty) = self.method(&self.model.penalty);
        let (weights, bounds) = (self.weights("weights", &cost.weights), self.bounds());
        let method =
            method.map(|method| quote!(const METHOD: Option<fn(&Self) -> Method> = Some(#method);));
        quote! {
            impl Equations<#n, #m> for Parameters {
                const NAME: &str = #name;
                const STATES: [&str; #n] = [#(#states),*];
                const INPUTS: [&str; #m] = [#(#inputs),*];
                const PARAMETERS: &[&str] = &[#(#labels),*];
                const POSITION: &[usize] = &[#(#position),*];
                const ANGLES: &[usize] = &[#(#angles),*];
                const LINEAR: bool = #linear;
                #inexact
                #method
                #script

                fn values(&mut self) -> impl IntoIterator<Item = &mut f64> {
                    [#(&mut self.#fields),*]
                }

                fn rate(&self, state: &[f64; #n], input: &[f64; #m]) -> [f64; #n] {
                    rate(self, state, input)
                }

                fn jacobians(&self, state: &[f64; #n], input: &[f64; #m])
                    -> ([[f64; #n]; #n], [[f64; #m]; #n])
                {
                    jacobians(self, state, input)
                }

                #weights
                #stand_in

                fn penalty(&self) -> [f64; #n] {
                    #before_penalty
                    [#(#penalty),*]
                }

                #bounds
            }
        }
    }
}
