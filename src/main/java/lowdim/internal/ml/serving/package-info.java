/**
 * A chain of projections that may end in a quantizer, as the SQL functions and exported files apply
 * it.
 */
package lowdim.internal.ml.serving;
