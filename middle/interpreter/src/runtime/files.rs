//! Files. What a program writes stays in this run; it reads the rest from the host. The standard
//! streams are pipes.

use super::{Abort, Private, Reply, give, nothing, private, raise};
use crate::Entry;
use crate::machine::Machine;
use crate::stop::{Step, unsupported};
use crate::word::Word;
use langc_ssa::runtime::{Runtime, open_mode};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Files {
    pub outputs: [Vec<u8>; 2],
    input_position: usize,
    contents: FxHashMap<Vec<u8>, Vec<u8>>,
}

pub enum Stream {
    Input,
    /// A place in [`Files::outputs`].
    Output(usize),
    File {
        path: Vec<u8>,
        mode: u8,
        position: usize,
    },
}

/// The room for a line that may have any length.
const ALL: usize = usize::MAX;

impl Machine<'_> {
    pub(super) fn call_files(&mut self, function: Runtime, args: &[Word]) -> Reply {
        match (function, args) {
            (Runtime::Print, &[bytes, length, ends_line]) => {
                let mut bytes = self.memory.read(bytes, length)?;
                bytes.extend((ends_line == 1).then_some(b'\n'));
                self.write_stream(&mut Stream::Output(0), &bytes)
            }
            (Runtime::ReadLine, &[text]) => {
                let (line, has_ended) = self.read_line(&mut Stream::Input, ALL)?;
                self.add_to_text(text, line.unwrap_or_else(|part| part))?;
                give([!has_ended])
            }
            (Runtime::ReadAll, &[text]) => {
                let bytes = self.read_stream(&mut Stream::Input, <[u8]>::len)?;
                self.add_to_text(text, bytes)
            }
            (Runtime::FileStandard, &[file, 0]) => self.attach(file, Stream::Input),
            (Runtime::FileStandard, &[file, number]) => {
                self.attach(file, Stream::Output(usize::from(number != 1)))
            }
            (Runtime::FileOpen, &[file, name, length, mode]) => {
                self.close(file)?;
                let path = self.memory.read(name, length)?;
                let stream = self.open(path, mode as u8)?;
                self.attach(file, stream)
            }
            (Runtime::FileClose | Runtime::FileDrop, &[file]) => nothing(self.close(file)),
            _ => {
                let reply = self.use_open_file(function, args);
                match (function, reply) {
                    // A line has a length also after an error.
                    (
                        Runtime::FileGetLine | Runtime::SysGetLine,
                        Err(Abort::Raise { message, results: None }),
                    ) => Err(Abort::Raise { message, results: give([0, 0]).ok() }),
                    (_, reply) => reply,
                }
            }
        }
    }

    fn use_open_file(&mut self, function: Runtime, args: &[Word]) -> Reply {
        let object = self.memory.read_word(args[0])?;
        if object == 0 {
            return raise("file not opened");
        }
        let mut stream = std::mem::replace(private!(self, object, Stream)?, Stream::Input);
        let reply = self.use_stream(&mut stream, function, &args[1..]);
        *private!(self, object, Stream)? = stream;
        reply
    }

    fn use_stream(&mut self, stream: &mut Stream, function: Runtime, args: &[Word]) -> Reply {
        match (function, args, &mut *stream) {
            (Runtime::FileFlush, ..) => nothing(Ok(())),
            (Runtime::FileTell, _, Stream::File { position, .. }) => give([*position as Word]),
            (Runtime::FileTell, ..) => raise("getting file offset failed"),
            (Runtime::FileSeek, &[offset, from], Stream::File { path, position, .. }) => {
                let starts = [0, *position, self.runtime.files.contents[path].len()];
                let target = usize::try_from(starts[(from as usize).min(2)] as Word + offset);
                *position = target.or_else(|_| raise("setting file offset failed"))?;
                nothing(Ok(()))
            }
            (Runtime::FileSeek, ..) => raise("setting file offset failed"),
            (Runtime::FileGet, ..) => {
                let byte = self.read_stream(stream, |rest| rest.len().min(1))?.pop();
                give([byte.unwrap_or(0), byte.is_none().into()])
            }
            (Runtime::FileRead, &[_, 0], _) => give([0]),
            (Runtime::FileRead, &[to, room], _) => {
                let bytes = self.read_stream(stream, |rest| rest.len().min(room as usize))?;
                self.memory.write(to, &bytes, room)?;
                give([bytes.len() as Word])
            }
            (Runtime::FileGetLine | Runtime::SysGetLine, &[to, room], _) => {
                let (line, has_ended) = self.read_line(stream, room as usize)?;
                let (Ok(bytes) | Err(bytes)) = &line;
                self.memory.write(to, bytes, room)?;
                let results = give([bytes.len() as Word, has_ended.into()]);
                match line {
                    Ok(_) => results,
                    Err(_) => {
                        Err(Abort::Raise { message: "sequence too short", results: results.ok() })
                    }
                }
            }
            (Runtime::FilePut, &[byte], _) => self.write_stream(stream, &[byte as u8]),
            (_, &[bytes, length], _) => {
                let mut bytes = self.memory.read(bytes, length)?;
                bytes.extend((function == Runtime::FileWriteLine).then_some(b'\n'));
                self.write_stream(stream, &bytes)
            }
            _ => unreachable!("it is no function on files"),
        }
    }

    fn open(&mut self, path: Vec<u8>, mode: u8) -> Reply<Stream> {
        let files = &mut self.runtime.files.contents;
        let entry = files.remove(&path).map_or_else(|| self.host.file(&path), Entry::File);
        let mut contents = match entry {
            Entry::File(contents) => contents,
            Entry::Vacant if mode & open_mode::CREATE != 0 => Vec::new(),
            Entry::Vacant | Entry::Inaccessible => return raise("open file failed"),
            Entry::Special => {
                unsupported(format!("`{}`, which is no regular file", path.escape_ascii()))?
            }
        };
        if mode & open_mode::TRUNCATE != 0 {
            contents.clear();
        }
        let only_appends = mode & (open_mode::APPEND | open_mode::READ) == open_mode::APPEND;
        let position = if only_appends { contents.len() } else { 0 };
        files.insert(path.clone(), contents);
        Ok(Stream::File { path, mode, position })
    }

    fn attach(&mut self, file: Word, stream: Stream) -> Reply {
        let is_standard = !matches!(stream, Stream::File { .. });
        let object = self.new_private(1, Private::Stream(stream))?;
        if is_standard {
            self.memory.keep(object);
        }
        nothing(self.memory.write_word(file, object.word()))
    }

    fn close(&mut self, file: Word) -> Step {
        let object = self.memory.read_word(file)?;
        if object != 0 {
            private!(self, object, Stream)?;
            self.free(object.into())?;
        }
        self.memory.write_word(file, 0)
    }

    /// `measure` says how much to take of what is left.
    fn read_stream(
        &mut self,
        stream: &mut Stream,
        measure: impl FnOnce(&[u8]) -> usize,
    ) -> Reply<Vec<u8>> {
        let Files { input_position, contents, .. } = &mut self.runtime.files;
        let (bytes, position) = match stream {
            Stream::Input => (self.host.standard_input(), input_position),
            Stream::File { path, mode, position } if *mode & open_mode::READ != 0 => {
                (&contents[path][..], position)
            }
            _ => return raise("file read failed"),
        };
        let rest = bytes.get(*position..).unwrap_or_default();
        let taken = &rest[..measure(rest)];
        *position += taken.len();
        Ok(taken.to_vec())
    }

    /// The line, or as an error the part of it that fits; and whether the stream had ended.
    fn read_line(&mut self, stream: &mut Stream, room: usize) -> Reply<(Line, bool)> {
        let mut fits = true;
        let mut bytes = self.read_stream(stream, |rest| {
            let length = rest.iter().take_while(|&&byte| byte != b'\n').count();
            fits = length <= room;
            if fits { rest.len().min(length + 1) } else { room }
        })?;
        let has_ended = fits && bytes.is_empty();
        bytes.pop_if(|last| *last == b'\n');
        Ok((if fits { Ok(bytes) } else { Err(bytes) }, has_ended))
    }

    fn write_stream(&mut self, stream: &mut Stream, bytes: &[u8]) -> Reply {
        let files = &mut self.runtime.files;
        match stream {
            Stream::Output(place) => {
                files.outputs[*place].extend(bytes);
                self.memory.require_room(files.outputs[*place].len() as u64)?;
            }
            Stream::File { path, mode, position }
                if *mode & (open_mode::WRITE | open_mode::APPEND) != 0 =>
            {
                let contents = files.contents.get_mut(path).expect("the file was opened");
                let start = if *mode & open_mode::APPEND != 0 { contents.len() } else { *position };
                *position = start + bytes.len();
                self.memory.require_room(*position as u64)?;
                contents.resize(contents.len().max(*position), 0);
                contents[start..*position].copy_from_slice(bytes);
            }
            _ => return raise("file write failed"),
        }
        nothing(Ok(()))
    }
}

type Line = Result<Vec<u8>, Vec<u8>>;
