/** Describes a fitted map, and turns that description into what is saved. */
package lowdim.internal.core.spec;
