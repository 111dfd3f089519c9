// Draws a tree that is written with groups, and whose nodes may route over them.

/** `cache`, `proxy` and `community` draw one node's settings. */
export function growGroups(tree, { cache, proxy, community }) {
  const { nodes, pairs, pick, maybe, random } = tree;
  const link = () => ({ latency: `${random.below(40)}ms`, bandwidth: tree.rate(1000) });
  const addGroup = (name, settings, parent, most) => {
    const canRoute = parent !== 'origin' && !settings.role.startsWith('proxy');
    const route = canRoute ? maybe(pick(['hash', 'spread']), 0.7) : undefined;
    const isOneOfSeveral = !route && nodes[parent].count > 1;
    const fallback = parent === 'origin' ? undefined : maybe(isOneOfSeveral ? parent : 'origin');
    const count = random.between(1, most);
    nodes[name] = { ...settings, count, parent, route, fallback, link: link() };
    tree.targets.push(`${name}${random.between(1, count)}`, `${name}*`, [`${name}1`, parent]);
    // An entry for the two groups takes the place of `link`.
    if (maybe(true, 0.5) || pairs.length === 0) pairs.push([parent, name]);
    if (route) pairs.push([`${parent}1`, `${name}1`]);
  };
  addGroup('shield', cache(), 'origin', 2);
  const siblings = { siblings: 'all', siblingLink: link() };
  addGroup('edge', pick([cache(), cache(), { ...proxy(), ...siblings }]), 'shield', 4);
  addGroup('city', community(), 'edge', 3);
}
