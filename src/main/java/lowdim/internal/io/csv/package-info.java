/** Reads delimited text. */
package lowdim.internal.io.csv;
