/** Describes a fitted map, and turns that description into what is saved. No Spark. */
package lowdim.internal.spec;
