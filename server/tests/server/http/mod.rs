mod cross_site;
mod headers;
mod proxies;
mod routing;
