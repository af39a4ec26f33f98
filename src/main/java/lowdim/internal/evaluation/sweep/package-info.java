/** Fits methods by name, and scores each at several k against the uncompressed data. */
package lowdim.internal.evaluation.sweep;
