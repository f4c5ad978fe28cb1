// People for tests. Each is a client with its `user` id and its `token`.

async function connectAs(daemon, { token, user }) {
  return Object.assign(await daemon.connect(token), { token, user });
}

export async function addUser(daemon, admin, name, role) {
  return connectAs(daemon, await admin.call('user.create', { name, role }));
}

export async function joinRoom(daemon, code, name) {
  const client = await daemon.connect(null);
  const { token, user } = await client.call('room.join', { code, name });
  return Object.assign(client, { token, user });
}

// A teacher with a room, and the students `ann` and `bob`.
export async function openClassroom(daemon, teacherName = 'teacher') {
  const admin = await daemon.connect();
  const teacher = await addUser(daemon, admin, teacherName, 'teacher');
  const { room, code } = await teacher.call('room.create', { name: 'Systems' });
  const ann = await joinRoom(daemon, code, 'ann');
  const bob = await joinRoom(daemon, code, 'bob');
  return { admin, teacher, room, code, ann, bob };
}
