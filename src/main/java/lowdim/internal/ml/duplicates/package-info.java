/** Groups the rows that chains of short distances connect. */
package lowdim.internal.ml.duplicates;
