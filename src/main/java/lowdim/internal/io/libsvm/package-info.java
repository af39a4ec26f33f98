/** Reads LIBSVM and SVMlight text. */
package lowdim.internal.io.libsvm;
