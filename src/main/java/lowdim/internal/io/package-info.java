/**
 * The fourth layer: the files and tables that a job reads and writes. This package itself tells the
 * format of an input, and opens it.
 */
package lowdim.internal.io;
