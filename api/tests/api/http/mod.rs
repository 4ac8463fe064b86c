mod cross_site;
mod headers;
mod proxies;
mod reference;
mod routing;
