//! The function of a module that gives the model's expressions as text.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::count;
use crate::model::{Body, Script, Shape};

/// The method `script` of `Equations`.
pub(super) fn method(script: &Script) -> TokenStream {
    let Script { defaults, definitions, rates, running, constraints, bodies, quaternions, arm } =
        script;
    let texts = |texts: &[String]| texts.iter().map(|text| quote!(#text.into())).collect();
    let definitions = definitions.iter().map(|(name, text)| quote!((#name.into(), #text.into())));
    let quaternions =
        quaternions.iter().map(|states| states.map(count)).map(|all| quote!([#(#all),*]));
    let lists: [(_, Vec<TokenStream>); 6] = [
        (quote!(defaults), texts(defaults)),
        (quote!(definitions), definitions.collect()),
        (quote!(rates), texts(rates)),
        (quote!(constraints), texts(constraints)),
        (quote!(bodies), bodies.iter().map(body).collect()),
        (quote!(quaternions), quaternions.collect()),
    ];
    let lists = lists.iter().filter(|list| !list.1.is_empty());
    let fields = lists.map(|(name, items)| quote!(#name: vec![#(#items),*],));
    let running = running.as_ref().map(|text| quote!(running: Some(#text.into()),));
    let arm = arm.as_ref().map(|_| quote!(arm: Some(arm::arm()),));
    let import = (!bodies.is_empty()).then(|| {
        quote!(
            use ::kinoforge_planner::Body;
        )
    });
    quote! {
        fn script() -> Script {
            #import
            Script { #(#fields)* #running #arm ..Script::default() }
        }
    }
}

fn body(Body { shape, center, turn, link }: &Body) -> TokenStream {
    let body = match shape {
        Shape::Ball(radius) => quote!(Body::ball([#(#center),*], #radius)),
        Shape::Cuboid(size) => quote!(Body::cuboid([#(#center),*], [#(#size),*])),
        Shape::Capsule([from, to], radius) => {
            quote!(Body::capsule([#(#from),*], [#(#to),*], #radius))
        }
        Shape::Polygon(corners) => {
            let corners = corners.iter().map(|[x, y]| quote!([#x, #y]));
            let center = (!center.is_empty()).then(|| quote!(.center([#(#center),*])));
            quote!(Body::polygon([#(#corners),*]) #center)
        }
    };
    let link = link.as_ref().map(|name| quote!(.link(#name)));
    let body = quote!(#body #link);
    match &turn[..] {
        [] => body,
        [angle] => quote!(#body.angle(#angle)),
        _ => quote!(#body.orientation([#(#turn),*])),
    }
}
