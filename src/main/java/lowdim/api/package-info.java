/**
 * What fitted models have in common, for code that takes any of several. Only lowdim's own models
 * implement these interfaces, and a later release may add methods to them.
 */
package lowdim.api;
