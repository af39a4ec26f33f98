/** Matrices that are stored entry by entry, in any order, and Matrix Market files. */
package lowdim.internal.io.sparse;
