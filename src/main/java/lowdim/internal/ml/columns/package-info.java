/** Finds, checks, reads and adds the columns of a DataFrame. */
package lowdim.internal.ml.columns;
