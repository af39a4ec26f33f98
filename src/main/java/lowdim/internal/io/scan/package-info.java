/** What all readers share: options, splits, the roles of columns, and the tally of bad rows. */
package lowdim.internal.io.scan;
