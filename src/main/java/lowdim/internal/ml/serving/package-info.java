/** Projections and a quantizer in a row, as SQL functions and exported files use them. */
package lowdim.internal.ml.serving;
