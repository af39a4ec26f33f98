/** What the kernel and supervised stages learn from rows. */
package lowdim.internal.ml.learn;
