/**
 * The inverted-file (IVF) index: divides rows into cells by their nearest centroid, and chooses the
 * cells that a query must probe to reach a target recall.
 */
package lowdim.internal.core.ivf;
